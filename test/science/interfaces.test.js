import { describe, expect, it } from "vitest";
import { findBuiltIn } from "../../dist/science/crystal/built-in.js";
import { fromEuler } from "../../dist/science/crystal/rotation.js";
import { countBoundary } from "../../dist/science/interfaces/area.js";
import { twistOrTilt, planeInCrystal } from "../../dist/science/interfaces/boundary-plane.js";
import {
  areaFactorOf,
  distortionOf,
  trueNormal,
} from "../../dist/science/interfaces/distortion.js";
import { excessOf, profilesOf } from "../../dist/science/interfaces/excess.js";
import { flatPatch, heightAbove } from "../../dist/science/interfaces/patch.js";
import { spreadPatches } from "../../dist/science/interfaces/spread.js";
import { fitBoundary } from "../../dist/science/interfaces/surface-fit.js";
import { trianglesOf } from "../../dist/science/interfaces/triangles.js";
import {
  bicrystalIons,
  cylinder,
  degreesBetween,
  plane,
  randomDirection,
  sphere,
  wave,
} from "../support/bicrystals.js";
import {
  bunge,
  CRYSTALS,
  gaussian,
  MASS,
  randomIons,
  turn,
  uniform,
} from "../support/specimens.js";
import { ballDepth, cluesOfBall, measure, offsetOf, sourceOf } from "./boundary-cases.js";

const [AL, TI] = ["Al", "Ti"].map(findBuiltIn);
const EULERS = [
  [20, 25, 40],
  [200, 38, 12],
];
const INCLINED = [0.48, -0.6, 0.64];

describe("a surface", () => {
  const crossingAt = (at, normal) => ({ at, normal, error: 0.05, overlap: 1 });

  it("gives the exact distance from a sphere, inside and outside", () => {
    const patch = { ...flatPatch([0, 0, 3], [0, 0, 1]), curvature: [-1 / 3, 0, -1 / 3] };
    for (const point of [
      [1, 2, 5],
      [0.5, -1, 1],
      [0, 0, 2],
    ])
      expect(heightAbove(patch, ...point)).toBeCloseTo(Math.hypot(...point) - 3, 12);
  });

  it("stays a plane through noise and two wrong crossings", () => {
    const random = uniform(3);
    const crossings = Array.from({ length: 49 }, (_, index) => {
      const [x, y] = [2 * (index % 7), 2 * Math.floor(index / 7)];
      return crossingAt([x, y, 0.2 * x + 0.05 * gaussian(random) + (index < 2 ? 2 : 0)], [0, 0, 1]);
    });
    const fit = fitBoundary(crossings);
    expect(fit.isFlat).toBe(true);
    expect(degreesBetween(fit.patchNear([0, 0, 0]).normal, [-0.2, 0, 1])).toBeLessThan(0.3);
  });

  it("closes round a sphere, and its triangles cover that once", () => {
    const random = uniform(4);
    const crossings = Array.from({ length: 80 }, () => {
      const normal = randomDirection(random, 180);
      return crossingAt(
        normal.map((value) => 4 * value),
        normal,
      );
    });
    const patches = spreadPatches(fitBoundary(crossings), crossings, 1.5, () => true);
    expect(offsetOf({ patches }, sphere(4))).toBeLessThan(0.01);
    // Euler's formula for a closed net of triangles.
    const triangles = trianglesOf({ patches, spacing: 1.5 }).length / 3;
    expect(Math.abs(triangles - (2 * patches.length - 4))).toBeLessThanOrEqual(2);
  });
});

describe("a boundary's plane", () => {
  const named = (phase, euler, inCrystal, errorDeg = 0.2) =>
    planeInCrystal({ phase, rotation: fromEuler(euler) }, turn(bunge(euler), inCrystal), errorDeg);

  it("has signed indices, a family and a deviation", () => {
    const found = named(AL, EULERS[0], [-1, 1.03, -2]);
    expect([found.hkl, found.family]).toEqual([
      [-1, 1, -2],
      [2, 1, 1],
    ]);
    expect(found.deviationDeg).toBeCloseTo(degreesBetween([-1, 1.03, -2], [-1, 1, -2]), 6);
  });

  it("is named by planes and not by directions in a hexagonal crystal", () => {
    // The normal of (101): a* is 30° from a, and 2/(√3 a) long.
    const normal = [1 / 0.2951, 1 / (Math.sqrt(3) * 0.2951), 1 / 0.4684];
    expect(named(TI, EULERS[1], normal).hkl).toEqual([1, 0, 1]);
  });

  it("takes simpler indices only as far as its error allows", () => {
    expect(named(AL, EULERS[0], [4, 4, 3]).family).not.toEqual([1, 1, 1]);
    expect(named(AL, EULERS[0], [4, 4, 3], 3.9).family).toEqual([1, 1, 1]);
  });

  it("is twist across the axis, tilt along it, and mixed between", () => {
    const rotations = [
      [10, 50, 0],
      [10, 50, 120],
    ].map(fromEuler);
    const of = (inCrystal) => twistOrTilt(AL, rotations, turn(bunge([10, 50, 0]), inCrystal));
    expect(
      [
        [0, 0, 1],
        [3, 1, 0],
        [1, 0, 1],
      ].map((normal) => of(normal).character),
    ).toEqual(["twist", "tilt", "mixed"]);
    expect(of([1, 0, 1]).axisAngleDeg).toBeCloseTo(45, 6);
  });

  it("is turned back, and its area scaled back, from a stretched reconstruction", () => {
    // The unit square over the plane z = x, after depths are made 0.64 and widths 1.25 times as long.
    const distortion = distortionOf([{ depthScale: 0.64, lateralScale: 1.25 }, {}]);
    const length = Math.hypot(0.64, 1.25);
    const seen = [-0.64 / length, 0, 1.25 / length];
    expect(degreesBetween(trueNormal(seen, distortion).normal, [-1, 0, 1])).toBeLessThan(1e-5);
    expect(areaFactorOf([flatPatch([0, 0, 0], seen)], distortion).factor).toBeCloseTo(
      Math.SQRT2 / (1.25 * length),
      9,
    );
    expect(distortionOf([{ depthScale: 1.01, lateralScale: 0.995 }])).toBeUndefined();
  });
});

describe("the excess about a known plane", () => {
  const SIDE = 10;
  const boxDepth = (x, y, z) => SIDE / 2 + 0.2 - Math.max(Math.abs(x), Math.abs(y), Math.abs(z));
  function surfaceAt(at, normal, grains) {
    const crossings = [{ at, normal, error: 1, overlap: 1 }];
    const patches = spreadPatches(
      fitBoundary(crossings),
      crossings,
      1.7,
      (point) => boxDepth(...point) > -0.5,
    );
    return { patches, spacing: 1.7, grains };
  }
  /** Random points, 30 in a nm³. `massAt` gives the mass of each from a uniform number, if it is not aluminium. */
  function counted(massAt, { others = [], compositions } = {}) {
    const random = uniform(8);
    const ions = randomIons([SIDE, SIDE, SIDE], 30, random).map((ion) =>
      ion.with(3, massAt(ion, random()) || MASS.Al),
    );
    const found = countBoundary(
      sourceOf(ions, boxDepth, compositions),
      surfaceAt([0, 0, 0], [0, 0, 1], [1, 2]),
      others,
    );
    const { excesses } = excessOf(found, {
      positionError: 0.02,
      meanError: 0.01,
    });
    const count = (mass) => ions.filter((ion) => ion[3] === mass).length;
    return { ...found, Al: excesses[0], Si: excesses[1], Sc: excesses[2], count };
  }
  const sheet = ([, , z], chance) => Math.abs(z) < 0.5 && chance < 0.2 && MASS.Si;

  it("is the solute's count over the area, although the outline is too wide", () => {
    const { area, Si, Al, Sc, count } = counted(sheet);
    expect(Math.abs(area / SIDE ** 2 - 1)).toBeLessThan(0.025);
    expect(Si.value * area).toBeCloseTo(count(MASS.Si), 6);
    expect(Al.value).toBeCloseTo(-Si.value, 9);
    expect(Sc.value).toBeUndefined();
    expect(Sc.bound * area).toBeCloseTo(-Math.log(0.05), 1);
  });

  it("has profiles whose bins hold the fractions that were put there", () => {
    const points = profilesOf(counted(sheet))[1];
    const inSheet = points.filter(({ distance }) => Math.abs(distance) < 0.35);
    expect(inSheet).toHaveLength(4);
    for (const { fraction, error } of inSheet)
      expect(Math.abs(fraction - 0.2)).toBeLessThan(3 * error);
    expect(
      points.filter(({ distance, fraction }) => Math.abs(distance) > 0.6 && fraction > 0),
    ).toEqual([]);
  });

  it("counts a molecular ion as its atoms, which arrive together", () => {
    const [single, double] = [1, 2].map(
      (Si) => counted(sheet, { compositions: [{ Al: 1 }, { Si }] }).Si,
    );
    expect(double.value / single.value).toBeCloseTo(2, 9);
    expect(double.error / single.error).toBeGreaterThan(1.7);
  });

  it("is none at a step, and says how much the dividing surface matters there", () => {
    const { Si } = counted(([, , z], chance) => chance < (z > 0 ? 0.25 : 0.05) && MASS.Si);
    expect(Math.abs(Si.value)).toBeLessThan(2 * Si.error);
    expect(Si.sidesDiffer).toBe(true);
    expect(Si.sensitivity).toBeCloseTo(0.2 * 30, 0);
  });

  it("leaves out a third grain, and the solute of its boundaries", () => {
    const wall = (grain) => surfaceAt([2, 0, 0], [1, 0, 0], [grain, 3]);
    const massAt = ([x, , z], chance) =>
      Math.abs(x - 2) < 0.5 ? chance < 0.5 && MASS.Sc : x < 2 && sheet([x, 0, z], chance);
    const { area, countedArea, Si, Sc } = counted(massAt, { others: [wall(1), wall(2)] });
    expect(Math.abs(area / 70 - 1)).toBeLessThan(0.04);
    expect(Math.abs(countedArea / 55 - 1)).toBeLessThan(0.04);
    expect(Math.abs(Si.value - 6)).toBeLessThan(2 * Si.error);
    expect(Sc.bound).toBeLessThan(0.06);
  });

  it("is not sure of a particle that happens to lie on the boundary", () => {
    const { Si } = counted(
      (ion, chance) => chance < (Math.hypot(...ion.slice(0, 3)) < 1.5 ? 0.7 : 0.01) && MASS.Si,
    );
    expect(Si.unevenness).toBeGreaterThan(10);
    expect(Si.value).toBeLessThan(3 * Si.error);
  });
});

describe("a boundary between crystals", { tags: "slow" }, () => {
  function measured(given) {
    const options = {
      eulers: EULERS,
      random: uniform(11),
      background: [0.01, 0.01],
      kept: 0.6,
      ...given,
    };
    return measure(sourceOf(bicrystalIons(options), ballDepth(7)), cluesOfBall(options));
  }
  const expectExcess = ({ value, error }, truth) => {
    expect(Math.abs(value - 0.6 * truth)).toBeLessThan(2 * error);
    expect(error).toBeLessThan(0.25);
  };

  it("is flat where it is, with its normal, its area and no excess if it is clean", () => {
    const shape = plane(INCLINED, [0, 0, 1]);
    const { placed, plane: found, area, Si } = measured({ shape });
    expect([placed.placedBy, found.shape]).toEqual(["lattice", "flat"]);
    expect(offsetOf(placed, shape)).toBeLessThan(0.03);
    expect(degreesBetween(found.normal, INCLINED)).toBeLessThan(0.4);
    expect(found.normal[2]).toBeGreaterThan(0);
    expect(Math.abs(area / (Math.PI * (7 ** 2 - 0.64 ** 2)) - 1)).toBeLessThan(0.02);
    expectExcess(Si, 0);
  });

  it.each([
    ["a cylinder", cylinder(6, INCLINED), "curved", false],
    ["a wave, whose solute is added", wave(0.8, 12, INCLINED), "curved", true],
    ["a sphere", sphere(3.5), "closed", false],
  ])("follows %s", (_, shape, form, isAdded) => {
    const {
      placed,
      plane: found,
      Si,
    } = measured({ shape, excess: 5, isAdded, random: uniform(12) });
    expect(found.shape).toBe(form);
    expect(offsetOf(placed, shape)).toBeLessThan(0.1);
    expectExcess(Si, 5);
  });

  it("finds a coherent precipitate by its superlattice", () => {
    const shape = sphere(3.5);
    const crystals = [CRYSTALS.Al, { ...CRYSTALS.Al3Sc, edges: CRYSTALS.Al.edges }];
    const { placed, Sc } = measured({
      shape,
      crystals,
      phases: ["Al", "Al3Sc"],
      eulers: [EULERS[0], EULERS[0]],
    });
    expect(placed.placedBy).toBe("lattice");
    expect(offsetOf(placed, shape)).toBeLessThan(0.1);
    expect(Math.abs(Sc.value)).toBeLessThan(2 * Sc.error);
  });

  it("falls back on the solute where the lattices are lost, and else admits to a rough place", () => {
    const shape = plane(INCLINED);
    const [rich, clean] = [5, 0].map((excess) => measured({ shape, excess, sigmaZ: 0.15 }));
    expect([rich.placed.placedBy, clean.placed.placedBy]).toEqual(["segregation", "outlines"]);
    expect(offsetOf(rich.placed, shape)).toBeLessThan(0.15);
    expectExcess(rich.Si, 5);
    expect(Math.abs(clean.Si.value)).toBeLessThan(2 * clean.Si.error);
  });
});
