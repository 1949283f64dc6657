import { expect, it } from "vitest";
import { BUILT_IN_PHASES } from "../../science/crystal/built-in.js";
import { toEuler } from "../../science/crystal/rotation.js";
import { candidateOf } from "../../science/indexing/candidate.js";
import { neighbourLatticeOf } from "../../science/indexing/neighbour-lattice.js";
import { indexFromNeighbours } from "../../science/indexing/neighbours.js";
import { Indexer } from "../../science/indexing/indexer.js";
import { ChunkIndexer } from "../../science/indexing/chunk-indexer.js";
import { scoped } from "../../science/kernels/memory.js";
import { Cloud } from "../../science/signal/cloud.js";
import { phasorsAt, recipeFor } from "../../science/signal/waves.js";
import { nonEmpty } from "../support/checks.js";
import { aluminium, kappaAt, withCloud, within } from "../support/clouds.js";
import {
  angleOff,
  bunge,
  crystalBall,
  CRYSTALS,
  randomIons,
  turn,
  uniform,
} from "../support/specimens.js";

const band = { least: 2, most: 10 };
const al = candidateOf(BUILT_IN_PHASES.get("Al"), band);
const FIRST = [0, 0, 0];
/** 60° about [111]: the rows of that rotation are (2, −1, 2)/3, (2, 2, −1)/3 and (−1, 2, 2)/3. */
const TWIN = [63.43495, 48.18969, 333.43495];
/** Along x, in fine steps through the boundary at 0. The first to be searched is the middle one. */
const CENTRES = Array.from({ length: 60 }, (_, index) => [((index * 7) % 60) / 8 - 3.7, 0, 0]);

/** Indexes a specimen that is aluminium at x < 0, and the given ions beyond. */
function indexAcross(beyond) {
  const ions = [...grain(FIRST).filter(([x]) => x < 0), ...beyond.filter(([x]) => x >= 0)];
  const atomsOf = (row) =>
    within(
      ions.map(([x, y, z]) => [x - CENTRES[row][0], y, z]),
      2,
    );
  const settings = {
    candidates: [al],
    band,
    significance: 1e-4,
    tolerance: 0.12,
    neighbours: true,
  };
  return scoped(() => {
    const clouds = CENTRES.map((_, row) => Cloud.of(atomsOf(row).flat()));
    const [indexer, found, tries] = [new Indexer(2, settings), [], CENTRES.map(() => 0)];
    const chunkIndexer = new ChunkIndexer(
      CENTRES,
      2,
      settings,
      (row) => (tries[row]++, clouds[row]),
      (row, result) => (found[row] = result),
    );
    let searched = 0;
    for (const rows of chunkIndexer.rounds()) {
      searched += rows.length;
      for (const row of rows)
        chunkIndexer.record(row, indexer.examine(clouds[row]), clouds[row].count);
    }
    const rois = found.map((result, row) => ({
      ...result,
      x: CENTRES[row][0],
      tries: tries[row],
      full: indexer.examine(clouds[row]),
    }));
    return { rois, searched };
  });
}

const grain = (euler) =>
  crystalBall(CRYSTALS.Al, { euler, radius: 6.5, random: uniform(2), sigmaZ: 0.025 });
const anglesOf = ({ orientation }) => toEuler(orientation.rotation);

it.each([
  ["a general boundary", [40, 30, 70]],
  ["a twin", TWIN],
  ["a boundary of 6°", [6, 0, 0]],
])("no grain bleeds across %s, and few ROIs are searched", { tags: "slow" }, (_, second) => {
  const { rois, searched } = indexAcross(grain(second));
  expect(searched).toBeLessThan(rois.length / 2);
  for (const roi of nonEmpty(rois.filter(({ x }) => Math.abs(x) > 0.3))) {
    const [near, other] = (roi.x < 0 ? [FIRST, second] : [second, FIRST]).map((euler) =>
      angleOff(anglesOf(roi), euler),
    );
    // At a low angle the two grains' peaks overlap, and any fit lies between them.
    expect(near).toBeLessThan(Math.abs(roi.x) > 2 ? 0.3 : other / 2);
    expect(angleOff(anglesOf(roi), anglesOf(roi.full))).toBeLessThan(0.2);
    expect(roi.planes.kappa).toBeCloseTo(roi.full.planes.kappa, 2);
  }
});

it("a lattice is tried on few ROIs deep in another grain", { tags: "slow" }, () => {
  const { rois } = indexAcross(grain([40, 30, 70]));
  for (const side of [-1, 1]) {
    const deep = nonEmpty(rois.filter(({ x }) => side * x > 1));
    expect(deep.filter(({ tries }) => tries > 1).length).toBeLessThan(deep.length / 4);
  }
});

it("the fits that an ROI hands on do not pile up where two neighbours' lattices come to one answer", () => {
  const settings = { candidates: [al], band, significance: 1e-4, tolerance: 0.12 };
  const lattice = aluminium(2, { sigmaZ: 0.02, kept: 0.7 });
  withCloud([...lattice, ...within(randomIons([4, 4, 4], 18, uniform(6)), 2)], (cloud) => {
    let neighbour = neighbourLatticeOf(new Indexer(2, settings).examine(cloud), cloud.count);
    for (let step = 0; step < 4; step++)
      ({ lattice: neighbour } = indexFromNeighbours(cloud, 2, [neighbour, neighbour], settings));
    expect(neighbour.starts).toHaveLength(1);
  });
});

it.each([
  ["sharp", 0.025],
  ["blurred", 0.035],
])("a %s ROI gets from its neighbour what a search would give it", (_, sigmaZ) => {
  const settings = { candidates: [al], band, significance: 1e-4, tolerance: 0.12 };
  const ions = crystalBall(CRYSTALS.Al, {
    euler: [20, 35, 50],
    radius: 4.3,
    random: uniform(3),
    sigmaZ,
  });
  scoped(() => {
    const indexer = new Indexer(2, settings);
    const [first, ...rest] = [-2, -1, 0, 1, 2].map((centre) =>
      Cloud.of(
        within(
          ions.map(([x, y, z]) => [x - centre, y, z]),
          2,
        ).flat(),
      ),
    );
    let neighbour = neighbourLatticeOf(indexer.examine(first), first.count);
    for (const cloud of rest) {
      const { result, lattice } = indexFromNeighbours(cloud, 2, [neighbour], settings);
      const full = indexer.examine(cloud);
      neighbour = lattice;
      const { errorDeg } = full.orientation;
      expect(angleOff(anglesOf(result), anglesOf(full))).toBeLessThan(0.15 * errorDeg);
      expect(result.orientation.errorDeg / errorDeg).toBeCloseTo(1, 1);
      expect(result.orientation.logExpected / full.orientation.logExpected).toBeCloseTo(1, 2);
      expect(result.planes.kappa).toBeCloseTo(full.planes.kappa, 4);
    }
  });
});

it("a lattice is not carried into random points", { tags: "slow" }, () => {
  const { rois } = indexAcross(randomIons([13, 5, 5], 60, uniform(4)));
  expect(rois.map(({ status }) => status)).toEqual(rois.map(({ full }) => full.status));
  expect(new Set(rois.filter(({ x }) => x > 2).map(({ status }) => status))).toEqual(
    new Set(["none"]),
  );
});

it("waves made as products are within 0.0001 of the direct sum in κ", () => {
  const indices = al.reflections.map(({ hkl }) => hkl);
  const recipe = recipeFor(indices);
  expect(recipe.filter((term, at) => at % 3 === 1 && term === 0)).toHaveLength(3);
  for (const ions of [aluminium(2), aluminium(2, { sigmaZ: 0.025 })]) {
    const vectors = indices.map((hkl) => turn(bunge([8, 8, 8]), hkl).map((value) => value / 0.405));
    for (const { k, amplitude } of nonEmpty(
      withCloud(ions, (cloud) => phasorsAt(cloud, vectors, recipe)),
    ))
      expect(Math.abs(amplitude / ions.length - kappaAt(ions, k))).toBeLessThan(1e-4);
  }
});
