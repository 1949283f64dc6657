import { expect, it } from "vitest";
import { occupiedRuns, solidify } from "../../science/geometry/voxels.js";
import { uniform } from "../support/specimens.js";

const SIDE = 16;
const STEPS = [1, SIDE, SIDE ** 2].flatMap((step) => [-step, step]);
const placeOf = (voxel) => [1, SIDE, SIDE ** 2].map((step) => Math.floor(voxel / step) % SIDE);

/** The empty voxels that are connected to one, by a flood with no limit. */
function gapAt(voxels, start) {
  const gap = new Set([start]);
  for (const voxel of gap)
    for (const step of STEPS) if (voxels[voxel + step] === 0) gap.add(voxel + step);
  return gap;
}

it.each([0.1, 0.6, 0.75, 0.95])(
  "a solid loses its lone voxels and gains its gaps of up to 27, where %d of them are occupied",
  (fraction) => {
    const random = uniform(4);
    const isInside = (voxel) => placeOf(voxel).every((index) => index >= 2 && index < SIDE - 2);
    const given = new Uint8Array(SIDE ** 3).map((_, at) => isInside(at) && random() < fraction);
    const kept = given.map((value, at) => value && STEPS.some((step) => given[at + step] === 1));
    const outside = gapAt(kept, 0);
    const expected = kept.map(
      (value, at) => value || (!outside.has(at) && gapAt(kept, at).size <= 27),
    );
    expect(expected).not.toEqual(given);
    solidify(given, { counts: [SIDE, SIDE, SIDE] });
    expect(given).toEqual(expected);
  },
);

it("runs of voxels reach both ends of a part of the grid", () => {
  const voxels = Uint8Array.of(0, 1, 1, 0, 0, 1, 0, 1).subarray(1);
  expect([...occupiedRuns(voxels, 10)]).toEqual([10, 12, 14, 15, 16, 17]);
});
