import { describe, expect, it } from "vitest";
import { blockKeyAt } from "../../science/geometry/blocks.js";
import { Random } from "../../science/math/random.js";
import { AtomMaker, blocksOf } from "../../science/specimen/atom-maker.js";
import { cutNormal } from "../../science/specimen/noise.js";
import { volumeOf } from "../../science/specimen/shape.js";
import { nonEmpty } from "../support/checks.js";
import { bunge, CRYSTALS, share, turn } from "../support/specimens.js";
import { truthFor } from "../support/truth.js";

const EULER = [25, 40, 65];
const A = 0.405;

function make(settings) {
  const truth = truthFor(settings);
  const blocks = new AtomMaker(truth).make(blocksOf(truth.shape));
  const atoms = Array.from(blocks.types, (type, row) => ({
    at: [0, 1, 2].map((axis) => blocks.positions[3 * row + axis]),
    element: truth.elements[type],
  }));
  return { truth, blocks, atoms };
}

const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;
const minus = (a, b) => a.map((value, axis) => value - b[axis]);
const gap = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
const ofElement = (element) => (atom) => atom.element === element;
/** Within four standard deviations of a count's chance scatter. */
const byChance = (count, expected, variance = expected) =>
  expect(Math.abs(count - expected)).toBeLessThan(4 * Math.sqrt(variance));

/** For an fcc crystal, gives the nearest point of the half-cell grid, and an atom's offset from it. */
function fccReader(euler, corner = [0, 0, 0], a = A) {
  const rotation = bunge(euler);
  const inverse = [0, 1, 2].map((column) => rotation.map((row) => row[column]));
  return ({ at }) => {
    const site = turn(inverse, minus(at, corner)).map((value) => Math.round((2 * value) / a));
    const offset = minus(
      minus(at, corner),
      turn(
        rotation,
        site.map((index) => (index * a) / 2),
      ),
    );
    const even = (site[0] + site[1] + site[2]) % 2 === 0;
    return { site, offset, exact: even && Math.hypot(...offset) < 1e-5 };
  };
}

describe("a made crystal", () => {
  it.each(Object.keys(CRYSTALS))(
    "of %s has the textbook density and Bunge's convention",
    (name) => {
      const { edges, sites } = CRYSTALS[name];
      const { atoms } = make({ phases: [name], orientation: EULER });
      const density = sites.length / (edges[0][0] * edges[1][1] * edges[2][2]);
      expect(atoms.length / 12 ** 3 / density).toBeCloseTo(1, 2);
      const core = atoms.filter(({ at }) => Math.hypot(...at) < 2);
      for (const from of nonEmpty(core.filter(({ at }) => Math.hypot(...at) < 0.6))) {
        for (const edge of edges.map((own) => turn(bunge(EULER), own))) {
          const twin = core.find(({ at }) => gap(minus(at, from.at), edge) < 1e-5);
          expect(twin?.element).toBe(from.element);
        }
      }
    },
  );

  it.each([
    ["Al", 12, A / Math.SQRT2],
    ["W", 8, (0.3165 * Math.sqrt(3)) / 2],
    ["Si", 4, (0.5431 * Math.sqrt(3)) / 4],
  ])("of %s gives each atom its %i nearest neighbours", (name, count, distance) => {
    const { atoms } = make({ phases: [name], size: [3] });
    for (const from of nonEmpty(atoms.filter(({ at }) => Math.hypot(...at) < 1))) {
      const gaps = atoms
        .map(({ at }) => gap(at, from.at))
        .filter((d) => d > 0 && d < 1.1 * distance);
      expect(gaps.map((d) => d.toFixed(4))).toEqual(Array(count).fill(distance.toFixed(4)));
    }
  });

  it("has Gaussian noise of the size asked for, independent along each specimen axis", () => {
    const { atoms } = make({ orientation: EULER, sigmaZ: 0.008 });
    const offsets = atoms.map(fccReader(EULER)).map(({ offset }) => offset);
    const sigmas = [0.016, 0.016, 0.008];
    sigmas.forEach((sigma, axis) => {
      const next = (axis + 1) % 3;
      expect(Math.sqrt(mean(offsets.map((o) => o[axis] ** 2))) / sigma).toBeCloseTo(1, 1.7);
      expect(mean(offsets.map((o) => o[axis] / sigma))).toBeCloseTo(0, 1.6);
      expect(mean(offsets.map((o) => (o[axis] * o[next]) / sigma / sigmas[next]))).toBeCloseTo(
        0,
        1.6,
      );
    });
  });

  it("draws its noise from the normal law, far into the tails", () => {
    const random = new Random(5);
    const draws = new Float64Array(2e6).map(() => cutNormal(random));
    const tails = [
      [0.1, 0.460172],
      [0.5, 0.308538],
      [1, 0.158655],
      [2, 0.02275],
      [3, 1.3499e-3],
      [3.6, 1.591e-4],
      [4, 3.167e-5],
    ];
    for (const [beyond, chance] of tails) {
      for (const sign of [1, -1]) {
        const count = draws.reduce((total, x) => total + (sign * x > beyond), 0);
        byChance(count, 2e6 * chance, 2e6 * chance * (1 - chance));
      }
    }
  });

  it.each([0, 0.008])("loses and doubles no atom at block faces, with noise of %s nm", (sigmaZ) => {
    // Planes of this crystal lie right on the blocks' faces, and none near the specimen's.
    const sites = CRYSTALS.Al.sites.map(([element, at]) => ({ element, at, occupancy: 1 }));
    const phase = { name: "even", cell: { a: 0.4, alpha: 90, beta: 90, gamma: 90 }, sites };
    const { atoms, blocks } = make({
      phases: [phase],
      orientation: [0, 0, 0],
      size: [9.4],
      sigmaZ,
    });
    const taken = new Set(
      atoms.map(fccReader([0, 0, 0], [0, 0, 0], 0.4)).map(({ site }) => site.join()),
    );
    expect([atoms.length, taken.size]).toEqual([(47 ** 3 - 1) / 2, (47 ** 3 - 1) / 2]);
    const stored = [...blocks.keys].flatMap((key, block) => Array(blocks.counts[block]).fill(key));
    expect(nonEmpty(atoms).every(({ at }, row) => blockKeyAt(...at) === stored[row])).toBe(true);
  });

  it("keeps the share of atoms asked for", () => {
    const all = make({}).atoms.length;
    byChance(make({ kept: 0.37 }).atoms.length, 0.37 * all, 0.37 * 0.63 * all);
  });

  it("fills a shared site by its occupancies, and leaves the rest vacant", () => {
    const site = (element, occupancy) => ({ element, at: [0, 0, 0], occupancy });
    const cell = { a: 0.3, alpha: 90, beta: 90, gamma: 90 };
    const phases = [{ name: "mixed", cell, sites: [site("Fe", 0.6), site("Cr", 0.25)] }];
    const { atoms } = make({ phases, orientation: [0, 0, 0], size: [12.3] });
    byChance(atoms.filter(ofElement("Fe")).length, 0.6 * 41 ** 3, 0.24 * 41 ** 3);
    byChance(atoms.filter(ofElement("Cr")).length, 0.25 * 41 ** 3, 0.1875 * 41 ** 3);
  });

  it("is the same for one seed, and another for the next", () => {
    const positions = (seed) =>
      make({ size: [3], sigmaZ: 0.02, orientation: EULER, seed }).blocks.positions;
    expect(positions(7)).toEqual(positions(7));
    expect(positions(8)).not.toEqual(positions(7));
  });
});

describe("a made polycrystal", () => {
  it("puts each atom on the lattice of the nearest seed, and fills the volume", () => {
    const { truth, atoms } = make({ grainSize: 6 });
    expect(truth.grains).toHaveLength(Math.round(12 ** 3 / (36 * Math.PI)));
    const readers = truth.grains.map(({ orientation, at }) => fccReader(orientation, at));
    const onOwnLattice = (atom) => {
      const gaps = truth.grains.map(({ at }) => gap(at, atom.at));
      return gaps.some((d, grain) => d < Math.min(...gaps) + 1e-5 && readers[grain](atom).exact);
    };
    expect(
      share(
        atoms.filter((_, row) => row % 7 === 0),
        onOwnLattice,
      ),
    ).toBe(1);
    expect(atoms.length / 12 ** 3 / (4 / A ** 3)).toBeCloseTo(1, 2);
  });
});

describe("random points", () => {
  it("have Poisson counts in cells of 1 nm³", () => {
    const counts = Array(16 ** 3).fill(0);
    for (const { at } of make({ phases: ["random"], size: [16], kept: 0.2 }).atoms) {
      counts[at.reduce((cell, value) => 16 * cell + Math.floor(value + 8), 0)]++;
    }
    byChance(mean(counts), 10, 10 / 4096);
    byChance(mean(counts.map((count) => (count - 10) ** 2)), 10, 210 / 4096);
  });

  // The needle has a half-angle of 30°: a cone 9√3 high, less the part above a ball of radius 3.
  const [height, cone] = [9 * Math.sqrt(3) - 3, (Math.PI / 3) * 81 * 9 * Math.sqrt(3)];
  it.each([
    [{ shape: "box", size: [5, 9, 14] }, 630],
    [{ shape: "cylinder", size: [10, 13] }, Math.PI * 25 * 13],
    [{ shape: "needle", size: [18, height], apexRadius: 3 }, cone - 4.5 * Math.PI],
    [{ shape: "needle", size: [10, 15], apexRadius: 5 }, Math.PI * (250 + 250 / 3)],
  ])("fill the volume of %j", (settings, volume) => {
    const { truth, atoms } = make({ phases: ["random"], ...settings });
    byChance(atoms.length, 50 * volume);
    expect(volumeOf(truth.shape)).toBeCloseTo(volume, 4);
    const top = atoms.reduce((most, { at }) => Math.max(most, at[2]), 0);
    expect(top).toBeCloseTo(settings.size.at(-1) / 2, 0.5);
  });
});

describe("precipitates and solutes", () => {
  it("make Al3Li cube-on-cube, on a cell corner of an Al matrix that holds the solute", () => {
    const centre = [1.1, -0.7, 0.4];
    const precipitates = { phase: "Al3Li", radius: 3, centres: [centre] };
    const { truth, atoms } = make({ orientation: EULER, precipitates, solutes: { Li: 0.05 } });
    const { corner, ...grain } = truth.grains[1];
    expect(grain).toEqual({ at: centre, radius: 3, phase: 1, orientation: EULER });
    expect(fccReader(EULER)({ at: corner }).exact).toBe(true);
    expect(gap(corner, centre)).toBeLessThan(A);

    const inside = atoms.filter(({ at }) => gap(at, centre) < 3 - 1e-5);
    const read = fccReader(EULER, corner, 0.401);
    const ordered = (atom) =>
      read(atom).exact &&
      read(atom).site.every((index) => index % 2 === 0) === (atom.element === "Li");
    expect(share(inside, ordered)).toBe(1);
    expect(inside.length / (36 * Math.PI) / (4 / 0.401 ** 3)).toBeCloseTo(1, 1.7);

    const outside = atoms.filter(({ at }) => gap(at, centre) > 3 + 1e-5);
    expect(nonEmpty(outside.map(fccReader(EULER))).every(({ exact }) => exact)).toBe(true);
    byChance(outside.filter(ofElement("Li")).length, 0.05 * outside.length);
  });

  it("put one crystal at the origin of random points", () => {
    const precipitates = { phase: "Al", radius: 3, orientation: EULER };
    const { atoms } = make({ phases: ["random"], element: "W", precipitates });
    const [crystal, points] = [atoms.filter(ofElement("Al")), atoms.filter(ofElement("W"))];
    const read = fccReader(EULER);
    expect(share(crystal, (atom) => read(atom).exact && Math.hypot(...atom.at) < 3.00001)).toBe(1);
    expect(share(points, ({ at }) => Math.hypot(...at) > 2.99999)).toBe(1);
    byChance(points.length, 50 * (12 ** 3 - 36 * Math.PI));
  });

  it("fill a fraction without overlap, wholly inside, each turned like its host", () => {
    const precipitates = { phase: "Al3Li", radius: 2, fraction: 0.2 };
    const { grains } = truthFor({ shape: "cylinder", size: [30, 30], grainSize: 20, precipitates });
    const [cells, balls] = [
      grains.filter(({ radius }) => !radius),
      grains.filter(({ radius }) => radius),
    ];
    expect(balls).toHaveLength(Math.round((0.2 * 225 * 30) / (32 / 3)));
    for (const { at, orientation } of balls) {
      expect(balls.filter((other) => gap(other.at, at) < 4)).toHaveLength(1);
      expect(Math.max(Math.hypot(at[0], at[1]), Math.abs(at[2]))).toBeLessThanOrEqual(13);
      expect(orientation).toEqual(
        cells.toSorted((a, b) => gap(a.at, at) - gap(b.at, at))[0].orientation,
      );
    }
  });
});

describe("bad settings", () => {
  const spheres = (more) => ({ precipitates: { phase: "Al3Li", radius: 2, ...more } });
  it.each([
    [{ size: [1, 2] }, "size", "its three sides"],
    [{ size: [4000] }, "size", "may span at most"],
    [{ apexRadius: 2 }, "apexRadius", "only a needle"],
    [{ shape: "needle", apexRadius: 7 }, "apexRadius", "does not fit"],
    [{ phases: ["Al", "W"] }, "phases", "several grains"],
    [{ phases: ["random", "Wx"], grainSize: 5 }, "phases.1", "no built-in phase"],
    [{ grainSize: 5, orientation: EULER }, "grainSize", "not both"],
    [{ grainSize: 0.1 }, "grainSize", "the limit is"],
    [{ grains: [{ at: [0, 0, 0], phase: "W" }] }, "grains.0.phase", "not among the phases"],
    [{ grains: [{ at: [1, 2, 3] }, { at: [1, 2, 3] }] }, "grains.1.at", "Move one"],
    [{ solutes: { Lx: 0.1 } }, "solutes.Lx", "no element"],
    [{ solutes: { Li: 0.6, Mg: 0.6 } }, "solutes", "add up to 1.2"],
    [spheres({ count: 2, fraction: 0.1 }), "precipitates.fraction", "not both"],
    [spheres({ count: 1, radius: 7 }), "precipitates.count", "for 0 precipitates"],
    [spheres({ fraction: 0.001 }), "precipitates.fraction", "one precipitate alone"],
    [
      spheres({
        centres: [
          [0, 0, 0],
          [0, 3.9, 0],
        ],
      }),
      "precipitates.centres.1",
      "overlaps",
    ],
    [spheres({ centres: [[9, 0, 0]] }), "precipitates.centres.0", "outside the specimen"],
  ])("%j are refused, with the setting and the cause", (settings, path, cause) => {
    const blamed = path.split(".").map((part) => (/^\d+$/.test(part) ? Number(part) : part));
    expect(() => truthFor(settings)).toThrow(
      expect.objectContaining({ path: blamed, message: expect.stringContaining(cause) }),
    );
  });
});
