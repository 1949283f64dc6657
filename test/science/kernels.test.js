import { describe, expect, it } from "vitest";
import { floats, integers, scoped } from "../../science/kernels/memory.js";
import { Neighbourhood } from "../../science/signal/cloud.js";
import { directSum } from "../../science/signal/direct-sum.js";
import { FftPlan } from "../../science/signal/fft-plan.js";
import { powersAt, runQuery, scanOf, scoresOf } from "../../science/signal/query.js";
import { ReciprocalGrid } from "../../science/signal/reciprocal-grid.js";
import { Spectrum } from "../../science/signal/spectrum.js";
import { mergeBlocks, sortIntoBlocks } from "../../science/specimen/block-sort.js";
import { structureFactorsAt } from "../../science/signal/structure-factors.js";
import { recipeFor, Waves } from "../../science/signal/waves.js";
import { nonEmpty } from "../support/checks.js";
import { aluminium, kappaAt, withCloud, within } from "../support/clouds.js";
import { bunge, randomIons, turn, uniform } from "../support/specimens.js";

const random = uniform(2);
const someK = (limit) => [0, 1, 2].map(() => (2 * random() - 1) * limit);
const reflection = (hkl) => turn(bunge([8, 8, 8]), hkl).map((value) => value / 0.405);

it("the direct sum has the closed form of two atoms", () => {
  const pair = { x: [0.1, -0.3], y: [0, 0], z: [0, 0], weights: [1, 1] };
  const { real, imaginary } = directSum(pair, [2, 5, 7]);
  // F = 2 cos(2π · 2 · 0.2) · exp(+2πi · 2 · 0.1)
  expect(real).toBeCloseTo(2 * Math.cos(0.8 * Math.PI) * Math.cos(0.4 * Math.PI), 12);
  expect(imaginary).toBeCloseTo(2 * Math.cos(0.8 * Math.PI) * Math.sin(0.4 * Math.PI), 12);
});

it.each([24, 32, 48, 50, 54, 60, 80, 96, 128, 150])(
  "the FFT of size %i is the discrete Fourier sum",
  (size) => {
    scoped(() => {
      const given = Array.from({ length: 8 * size }, () => Math.fround(random() - 0.5));
      const [line, plan] = [floats(given), new FftPlan(size)];
      plan.run(integers([line.address]).address, 1, 32);
      for (let frequency = 0; frequency < size; frequency++) {
        const lane = frequency % 4;
        let [real, imaginary] = [0, 0];
        for (let index = 0; index < size; index++) {
          const angle = (-2 * Math.PI * index * frequency) / size;
          const [a, b] = [given[8 * index + lane], given[8 * index + 4 + lane]];
          real += a * Math.cos(angle) - b * Math.sin(angle);
          imaginary += a * Math.sin(angle) + b * Math.cos(angle);
        }
        expect(line.view[8 * plan.placeOf(frequency) + lane]).toBeCloseTo(real, 4);
        expect(line.view[8 * plan.placeOf(frequency) + 4 + lane]).toBeCloseTo(imaginary, 4);
      }
    });
  },
);

it("gathering finds just the atoms within the radius, however the blocks were sorted", () => {
  const ions = randomIons([13, 11, 9], 20, random).map(([x, y, z]) =>
    [x - 50, y, z + 3].map(Math.fround),
  );
  const batch = {
    positions: new Float32Array(ions.flat()),
    types: Int32Array.from(ions, (_, index) => index % 7),
  };
  const whole = sortIntoBlocks(batch);
  const runs = [0, 3000].map((first, run) => {
    const end = run === 0 ? 3000 : ions.length;
    const positions = batch.positions.subarray(3 * first, 3 * end);
    return sortIntoBlocks({ positions, types: batch.types.subarray(first, end) });
  });
  expect(mergeBlocks(runs)).toEqual(whole);

  const centres = Array.from({ length: 20 }, () =>
    someK(7).map((value, axis) => value + [-50, 0, 3][axis]),
  );
  scoped(() => {
    const neighbourhood = new Neighbourhood(whole, 2.5, centres, "cells");
    for (const centre of centres) {
      const near = [...ions.keys()].filter(
        (ion) => Math.hypot(...ions[ion].map((v, axis) => v - centre[axis])) <= 2.5,
      );
      const cloud = neighbourhood.gather(centre);
      const total = (values) => values.reduce((a, b) => a + b, 0);
      expect(cloud.count).toBe(near.length);
      expect(total(cloud.types)).toBe(total(near.map((ion) => ion % 7)));
      expect(total(cloud.y)).toBeCloseTo(total(near.map((ion) => ions[ion][1] - centre[1])), 2);
    }
  });
});

it("gathering passes over no atom of a lattice, and keeps the stored order or one that no other centre affects", () => {
  const ions = aluminium(6, { sigmaZ: 0.025 }).map((ion) => ion.slice(0, 3).map(Math.fround));
  const positions = new Float32Array(ions.flat());
  const blocks = sortIntoBlocks({ positions, types: Int32Array.from(ions.keys()) });
  const centres = Array.from({ length: 10 }, () => someK(4).map(Math.fround));
  scoped(() => {
    const [stored, neighbourhood] = ["stored", "cells"].map(
      (order) => new Neighbourhood(blocks, 2, centres, order),
    );
    for (const [x, y, z] of centres) {
      const near = [...blocks.types].filter(
        (ion) => Math.hypot(ions[ion][0] - x, ions[ion][1] - y, ions[ion][2] - z) <= 2,
      );
      expect([...stored.gather([x, y, z]).types]).toEqual(near);
      const gathered = [...neighbourhood.gather([x, y, z]).types];
      expect(gathered.toSorted()).toEqual(nonEmpty(near).toSorted());
      const alone = new Neighbourhood(blocks, 2, [[x, y, z]], "cells").gather([x, y, z]);
      expect([...alone.types]).toEqual(gathered);
    }
  });
});

it.each([
  { name: "lie in one plane", place: ([x, y]) => [x, y, 1], centre: [0.3, -0.2, 2] },
  { name: "coincide", place: () => [1, 1, 1], centre: [0, 0, 0] },
  { name: "lie past the last block", place: ([x, y, z]) => [x + 3e5, y, z], centre: [3e5, 1, 0] },
])("gathering finds atoms that $name", ({ place, centre }) => {
  const ions = randomIons([9, 9, 9], 5, uniform(3)).map((ion) => place(ion).map(Math.fround));
  const types = Int32Array.from(ions.keys());
  const blocks = sortIntoBlocks({ positions: new Float32Array(ions.flat()), types });
  const near = [...types].filter(
    (ion) => Math.hypot(...ions[ion].map((value, axis) => value - centre[axis])) <= 2,
  );
  scoped(() => {
    for (const order of ["stored", "cells"]) {
      const cloud = new Neighbourhood(blocks, 2, [centre], order).gather(centre);
      expect([...cloud.types].toSorted()).toEqual(nonEmpty(near).toSorted());
    }
  });
});

describe("exact sums", () => {
  const ions = aluminium(2, { sigmaZ: 0.025 });
  const vectors = [
    reflection([1, 1, 1]),
    reflection([0, 0.02, 2]),
    ...Array.from({ length: 20 }, () => someK(12)),
  ];

  it("give F and the gradient of |F|", () => {
    withCloud(ions, (cloud) => {
      for (const { k, amplitude, phaseRad, gradient } of nonEmpty(
        structureFactorsAt(cloud, vectors),
      )) {
        const { real, imaginary } = directSum(cloud, k);
        const miss = Math.hypot(
          amplitude * Math.cos(phaseRad) - real,
          amplitude * Math.sin(phaseRad) - imaginary,
        );
        expect(miss / ions.length).toBeLessThan(1e-5);
        gradient.forEach((value, axis) => {
          const at = (by) => kappaAt(ions, k.with(axis, k[axis] + by));
          expect(value / ions.length).toBeCloseTo((at(1e-6) - at(-1e-6)) / 2e-6, 3);
        });
      }
    });
  });

  // Between them these are made as sums, as differences and as opposites of sums.
  // prettier-ignore
  const indices = [[1, 1, 1], [2, 0, 0], [-1, 1, 1], [-3, -1, -1], [2, 2, 2], [0, 0, 2], [1, 1, -1]];

  it.each([
    { isKept: true, isWeighted: false, asProducts: false },
    { isKept: true, isWeighted: false, asProducts: true },
    { isKept: false, isWeighted: false, asProducts: true },
    { isKept: true, isWeighted: true, asProducts: true },
  ])("give F at many k, a fit's gradient and its covariance: %o", (kind) => {
    withCloud(ions, (cloud) => {
      if (kind.isWeighted) cloud.weights.set(ions.map((_, ion) => 0.5 + (ion % 3) / 2));
      const offPeak = indices.map((hkl) => reflection(hkl).map((value) => 1.004 * value));
      const weights = [1, 0.5, 0.2, 0.7, 0, 0.3, 0.9];
      const waves = new Waves(
        cloud,
        indices.length,
        kind.asProducts ? recipeFor(indices) : undefined,
        kind.isKept,
      );
      const phasors = waves.measure(offPeak.flat()).phasors;
      const amplitudeAt = (k) => Math.hypot(...Object.values(directSum(cloud, k)));
      const [gradient, scatter] = [new Array(9).fill(0), new Array(9).fill(0)];
      const addOuter = (sum, a, b) =>
        sum.forEach((_, at) => (sum[at] += a[Math.floor(at / 3)] * b[at % 3]));
      offPeak.forEach((k, index) => {
        expect(Math.abs(phasors[index].amplitude - amplitudeAt(k)) / ions.length).toBeLessThan(
          1e-4,
        );
        const at = (axis, by) => weights[index] * amplitudeAt(k.with(axis, k[axis] + by));
        addOuter(
          gradient,
          [0, 1, 2].map((axis) => (at(axis, 1e-6) - at(axis, -1e-6)) / 2e-6),
          k,
        );
      });
      const phases = offPeak
        .map((k) => directSum(cloud, k))
        .map((f) => Math.atan2(f.imaginary, f.real));
      ions.forEach(([x, y, z], ion) => {
        const residual = (k, i) =>
          weights[i] * Math.sin(2 * Math.PI * (k[0] * x + k[1] * y + k[2] * z) + phases[i]);
        const u = [0, 1, 2].map(
          (axis) =>
            cloud.weights[ion] * offPeak.reduce((sum, k, i) => sum + k[axis] * residual(k, i), 0),
        );
        addOuter(scatter, u, u);
      });
      const found = waves.residuals(weights);
      // Products of waves are good to 0.0001, and the covariance holds their squares.
      const tolerance = kind.asProducts ? 2e-4 : 5e-5;
      for (const [name, expected] of Object.entries({ gradient, scatter })) {
        const misses = expected.map((value, at) => Math.abs(found[name][at] - value));
        expect(Math.max(...misses) / Math.max(...expected.map(Math.abs))).toBeLessThan(tolerance);
      }
    });
  });
});

describe("the coarse spectrum", () => {
  const withSpectrum = (ions, radius, action) =>
    withCloud(ions, (cloud) => {
      const spectrum = new Spectrum(radius, { least: 2, most: 10 });
      const peaks = spectrum.take(cloud, cloud.extent());
      action({
        peaks,
        step: spectrum.plan.step,
        ask: (query) => runQuery(query, spectrum.answer),
      });
    });

  it.each([1, 2, 3])(
    "matches the direct sum at its grid points, at a radius of %i nm",
    (radius) => {
      const ions = aluminium(radius, { sigmaZ: 0.025 });
      withSpectrum(ions, radius, ({ step, ask }) => {
        const points = [
          reflection([1, 1, 1]),
          reflection([3, 1, -1]),
          ...Array.from({ length: 60 }, () => someK(5.5)),
        ];
        for (const point of points) {
          const k = point.map((value) => Math.round(value / step) * step);
          expect(
            Math.abs(Math.sqrt(ask(powersAt([k]))[0] / ions.length) - kappaAt(ions, k)),
          ).toBeLessThan(0.01);
        }
      });
    },
  );

  it.each([1, 1.5, 2, 2.5])("reaches its limit along z, at a radius of %d nm", (radius) => {
    const planes = randomIons([6, 6, 6], 20, random).map(([x, y, z]) => [
      x,
      y,
      Math.round(9.97 * z) / 9.97,
    ]);
    const ions = within(planes, radius);
    withSpectrum(ions, radius, ({ ask }) => {
      const [top, beyond] = ask(
        powersAt([
          [0, 0, 9.97],
          [0, 0, 10.01],
        ]),
      );
      expect(Math.abs(top / ions.length - 1)).toBeLessThan(0.25);
      expect(beyond).toBe(0);
    });
  });

  it("lists a perfect lattice's reflections as its peaks, and scores its orientation highest in a scan", () => {
    const ions = aluminium(2);
    withSpectrum(ions, 2, ({ peaks, ask }) => {
      expect(peaks).toHaveLength(16);
      for (const { k } of peaks) expect(kappaAt(ions, k)).toBeGreaterThan(0.95);

      const axis = reflection([0, 0, 0.405]);
      const turned = [
        [1, 1, 1],
        [1, -1, 1],
        [2, 0, 0],
      ].map((hkl) => reflection(turn(bunge([-30, 0, 0]), hkl)));
      const scores = ask(scoresOf([scanOf(turned.flat(), axis, 90, Math.PI / 180)]))[0];
      expect(Math.abs(scores.indexOf(Math.max(...scores)) - 30)).toBeLessThanOrEqual(1);
      const exact = 3 * Math.log(1 + ions.length / 3);
      expect(scores[30]).toBeGreaterThan(exact + 3 * Math.log(0.75));
      expect(scores[30]).toBeLessThan(exact + 3 * Math.log(1.2));
    });
  });
});

describe("the reciprocal grid", () => {
  it.each([
    { radius: 2, grid: 64, range: 2 * Math.PI, euler: [0, 0, 0] },
    { radius: 2, grid: 64, range: 2 * Math.PI, euler: [8, 8, 8] },
    { radius: 4, grid: 64, range: 2 * Math.PI, euler: [30, 50, 10] },
    { radius: 1.5, grid: 128, range: 4.94, euler: [0, 0, 0] },
    { radius: 2, grid: 18, range: 9, euler: [0, 0, 0] },
  ])("is within 0.001 of the direct sum in κ: %o", ({ radius, euler, ...plan }) => {
    const ions = aluminium(radius, { euler });
    const [depth, side] = ReciprocalGrid.shape(plan);
    const volume = new Float32Array(depth * side * side);
    const peaks = withCloud(ions, (cloud) =>
      new ReciprocalGrid(radius, plan).peaks(cloud, 2, 7, volume),
    );
    const kOf = (index) =>
      [
        (index % side) - plan.grid / 2,
        (Math.floor(index / side) % side) - plan.grid / 2,
        Math.floor(index / side ** 2),
      ].map((steps) => (2 * plan.range * steps) / plan.grid);
    // Errors are largest at the rim, and where peaks or their ghosts are.
    const high = [...volume.keys()]
      .filter((index) => volume[index] > 0.3)
      .sort((a, b) => volume[b] - volume[a]);
    const drawn = Array.from({ length: 150 }, () => Math.floor(random() * volume.length));
    const rim = drawn.map((index) => index - (index % side));
    for (const index of [...high.slice(0, 100), ...drawn, ...rim, 0, volume.length - 1]) {
      expect(Math.abs(volume[index] - kappaAt(ions, kOf(index)))).toBeLessThan(0.001);
    }
    const highest = volume.reduce(
      (most, value, index) => (value > most && Math.hypot(...kOf(index)) >= 2 ? value : most),
      0,
    );
    expect(peaks[0].kappa).toBeCloseTo(highest, 5);
    for (const { k, kappa } of nonEmpty(peaks)) expect(kappa).toBeCloseTo(kappaAt(ions, k), 2);
  });

  it("lists no peak for an empty ROI", () => {
    const plan = { grid: 16, range: 5 };
    expect(
      withCloud(within([], 2), (cloud) => new ReciprocalGrid(2, plan).peaks(cloud, 2, 3)),
    ).toEqual([]);
  });
});
