import { describe, expect, it } from "vitest";
import { AtomMaker, blocksOf } from "../../science/specimen/atom-maker.js";
import { truthFor } from "../support/truth.js";

function atomsOf(settings) {
  const truth = truthFor(settings);
  const { positions, types } = new AtomMaker(truth).make(blocksOf(truth.shape));
  return Array.from(types, (type, row) => ({
    at: [...positions.subarray(3 * row, 3 * row + 3)],
    element: truth.elements[type],
  }));
}

const countOf = (atoms, element) => atoms.filter((atom) => atom.element === element).length;
/** Within four standard deviations of a count's chance scatter. */
const byChance = (count, expected) =>
  expect(Math.abs(count - expected)).toBeLessThanOrEqual(4 * Math.sqrt(expected));

describe("an ordered phase", () => {
  const crystal = { phases: ["Ni3Al"], orientation: [0, 0, 0] };
  /** In L1₂, Al holds the corners of the cube. */
  const onCorners = (atoms) =>
    atoms.filter(({ at }) => at.every((x) => Math.round((2 * x) / 0.3572) % 2 === 0));

  it.each([0, 0.3, 1])("has the order parameter %s, and keeps its composition", (order) => {
    const atoms = atomsOf({ ...crystal, order });
    const corners = onCorners(atoms);
    const onOwnSite = countOf(corners, "Al") / corners.length;
    expect(Math.abs((onOwnSite - 0.25) / 0.75 - order)).toBeLessThan(0.01);
    byChance(countOf(atoms, "Al"), order * corners.length + ((1 - order) * atoms.length) / 4);
  });

  it("divides a solute between its sites as it is told", () => {
    const siteSolutes = [{ element: "ti", fraction: 0.02, sites: { Al: 0.8, Ni: 0.2 } }];
    const atoms = atomsOf({ ...crystal, order: 0.5, siteSolutes });
    const corners = onCorners(atoms);
    // A quarter of the sites are corners, and take 80 % of 2 %.
    byChance(countOf(corners, "Ti"), 0.064 * corners.length);
    byChance(
      countOf(atoms, "Ti") - countOf(corners, "Ti"),
      (0.004 / 0.75) * (atoms.length - corners.length),
    );
  });

  it("alone takes a solute with a site preference, and its matrix none", () => {
    const atoms = atomsOf({
      phases: ["Ni"],
      precipitates: { phase: "Ni3Al", radius: 4, orientation: "cube-on-cube" },
      siteSolutes: [{ element: "Ti", fraction: 0.05, sites: { Ni: 1 } }],
    });
    const inside = atoms.filter(({ at }) => Math.hypot(...at) < 4.001);
    byChance(countOf(inside, "Ti"), 0.05 * inside.length);
    expect(countOf(atoms, "Ti")).toBe(countOf(inside, "Ti"));
  });
});

describe("segregation", () => {
  const segregation = [{ element: "Mg", excess: 10, width: 0.4 }];
  // Their boundary is the plane z = 0.5 x + 0.25, near the faces of blocks and across them.
  const grains = [{ at: [1, 0, -1.75] }, { at: [-1, 0, 2.25] }];
  const heightOf = ({ at: [x, , z] }) => (z - 0.5 * x - 0.25) / Math.hypot(1, 0.5);
  const AREA = 16 * 16 * Math.hypot(1, 0.5);

  it.each([["Al"], ["Al", "W"], ["random"]])("has its excess and width in %s", (...phases) => {
    const solute = atomsOf({ phases, size: [16, 16, 14], grains, segregation, kept: 0.5 }).filter(
      ({ element }) => element === "Mg",
    );
    byChance(solute.length, 0.5 * 10 * AREA);
    const variance = solute.reduce((total, atom) => total + heightOf(atom) ** 2, 0) / solute.length;
    expect(Math.abs(Math.sqrt(variance) - 0.4)).toBeLessThan(0.025);
  });

  it("adds to what the grains hold of the element, and moves no atom", () => {
    const alloy = { size: [16, 16, 14], grains, solutes: { Mg: 0.3 }, sigmaZ: 0.03, kept: 0.5 };
    const [clean, decorated] = [atomsOf(alloy), atomsOf({ ...alloy, segregation })];
    expect(decorated.every(({ at }, row) => at.join() === clean[row].at.join())).toBe(true);
    byChance(countOf(decorated, "Mg") - countOf(clean, "Mg"), 0.5 * 10 * AREA);
  });

  it("has its excess on the surfaces of small precipitates", () => {
    const centres = [-4, 4].flatMap((x) => [-4, 4].flatMap((y) => [-4, 4].map((z) => [x, y, z])));
    const atoms = atomsOf({
      size: [16],
      precipitates: { phase: "Al3Sc", radius: 1.5, centres, orientation: "random" },
      segregation: [{ element: "Mg", excess: 30, width: 0.5 }],
    });
    byChance(countOf(atoms, "Mg"), 8 * 30 * 4 * Math.PI * 1.5 ** 2);
  });
});

it.each([
  [{ order: 0.5 }, "none of the phases is ordered"],
  [
    { phases: ["NiAl"], siteSolutes: [{ element: "Ti", fraction: 0.02, sites: { Fe: 1 } }] },
    "no ordered phase has all these sites: NiAl has",
  ],
  [
    { phases: ["NiAl"], siteSolutes: [{ element: "Ti", fraction: 0.02, sites: { Al: 0.8 } }] },
    "must add up to 1, not 0.8",
  ],
  [
    { phases: ["Ni3Al"], siteSolutes: [{ element: "Ti", fraction: 0.5, sites: { Al: 1 } }] },
    "need 2 times the Al sites that Ni3Al has",
  ],
  [{ segregation: [{ element: "B", excess: 1, width: 0.4 }] }, "a single crystal has no boundary"],
  [{ grainSize: 8, segregation: [{ element: "B", excess: 70, width: 0.4 }] }, "Lower the excess"],
  [{ grainSize: 8, segregation: [{ element: "Bx", excess: 1, width: 0.4 }] }, "is no element"],
])("refuses %j", (settings, message) => {
  expect(() => truthFor(settings)).toThrow(message);
});
