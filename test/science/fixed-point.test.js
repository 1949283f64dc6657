import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { floats, integers, scoped } from "../../science/kernels/memory.js";
import { directSum } from "../../science/signal/direct-sum.js";
import { FftPlan } from "../../science/signal/fft-plan.js";
import { FixedTransform } from "../../science/signal/fixed-transform.js";
import { spectrumPlan } from "../../science/signal/spectrum.js";
import { Transform } from "../../science/signal/transform.js";
import { phasorsAt, recipeFor } from "../../science/signal/waves.js";
import { aluminium, kappaAt, withCloud, within } from "../support/clouds.js";
import { randomIons, uniform } from "../support/specimens.js";

const rms = (values) => Math.sqrt(values.reduce((sum, v) => sum + v * v, 0) / values.length);

it.each([24, 32, 48, 50, 54, 60, 80, 96, 128, 150])(
  "the FFT of size %i in 16 bits is the discrete Fourier sum, even for a line that is full",
  (size) => {
    const random = uniform(size);
    const most = Math.floor(32000 / size);
    // Lanes 0 to 3 hold noise, and 4 to 6 a pure wave. Lane 7 has all its magnitude in one element.
    const element = (index, lane) => {
      const turns = lane < 4 ? random() : (index * lane) / size;
      const magnitude = lane < 7 ? most : Number(index === size >> 3) * 32000;
      return [Math.cos, Math.sin].map((part) => Math.trunc(magnitude * part(2 * Math.PI * turns)));
    };
    const lanes = Array.from({ length: 8 }, (_, lane) =>
      Array.from({ length: size }, (_, index) => element(index, lane)),
    );
    scoped(() => {
      const [line, plan] = [integers(8 * size), new FftPlan(size, true)];
      const list = integers([line.address]);
      const values = new Int16Array(line.view.buffer, line.address, 16 * size);
      lanes.forEach((elements, lane) =>
        elements.forEach(([re, im], index) => {
          values[16 * index + lane] = re;
          values[16 * index + 8 + lane] = im;
        }),
      );
      plan.run(list.address, 1, 32);
      const misses = lanes.flatMap((elements, lane) =>
        elements.map((_, frequency) => {
          const at = 16 * plan.placeOf(frequency) + lane;
          let [real, imaginary] = [values[at], values[at + 8]];
          elements.forEach(([a, b], index) => {
            const angle = (-2 * Math.PI * index * frequency) / size;
            real -= a * Math.cos(angle) - b * Math.sin(angle);
            imaginary -= a * Math.sin(angle) + b * Math.cos(angle);
          });
          return Math.hypot(real, imaginary);
        }),
      );
      // Each element is rounded once or twice on its way, by 0.4 r.m.s.
      expect(Math.max(...misses)).toBeLessThan(2 * Math.sqrt(size));
    });
  },
);

describe("the coarse transform in 16 bits", () => {
  /** How far both transforms are from the direct sum, and from each other, at grid points all over the band. */
  function missesOf(ions, radius = 2) {
    return withCloud(ions, (cloud) => {
      const plan = spectrumPlan(radius, 10);
      const exact = new Transform(plan);
      const [inFloats, inIntegers] = [exact, new FixedTransform(exact)].map((transform) => {
        const values = floats((exact.slabs * exact.slabBytes) / 4);
        transform.run(cloud, [0, 0, 0], (slab) => values.address + slab * exact.slabBytes);
        return values.view.slice();
      });
      const random = uniform(5);
      const drawn = Array.from({ length: 1500 }, () =>
        [2 * random() - 1, 2 * random() - 1, random()].map((v) => Math.round(v * plan.half)),
      );
      const points = [[0, 0, 0], ...drawn.filter((steps) => Math.hypot(...steps) < plan.half - 1)];
      const misses = { window: [], rounding: [] };
      for (const [x, y, z] of points) {
        const at = 2 * (z * exact.strides.plane + exact.strides.middle + y * exact.strides.row + x);
        const { real, imaginary } = directSum(
          cloud,
          [x, y, z].map((steps) => steps * plan.step),
        );
        misses.window.push(Math.hypot(inFloats[at] - real, inFloats[at + 1] - imaginary));
        misses.rounding.push(
          Math.hypot(inIntegers[at] - inFloats[at], inIntegers[at + 1] - inFloats[at + 1]),
        );
      }
      return misses;
    });
  }
  const noise = (density, radius = 2) => within(randomIons([7, 7, 7], density, uniform(8)), radius);

  it.each([
    { density: 3, most: 0.15 },
    { density: 60, most: 0.5 },
    { density: 100, most: 0.8 },
  ])("rounds by less than its window errs, at $density atoms per nm³", ({ density, most }) => {
    const { window, rounding } = missesOf(noise(density));
    expect(rms(rounding)).toBeGreaterThan(0);
    expect(rms(rounding) / rms(window)).toBeLessThan(most);
  });

  it.each([
    { name: "a perfect lattice", ions: aluminium(2) },
    { name: "a lattice along the axes", ions: aluminium(1, { euler: [0, 0, 0] }) },
    { name: "atoms that coincide", ions: new Array(100).fill([0.31, -0.52, 0.2]) },
    { name: "one atom", ions: [[0.04, 0.04, 1]] },
    { name: "atoms in one plane", ions: noise(4).map(([, y, z]) => [0.1, y, z]) },
  ])("does not overflow on $name", ({ ions }) => {
    const { window, rounding } = missesOf(ions);
    expect(rms(rounding)).toBeGreaterThan(0);
    // Like atoms are rounded alike, which brings the error up to that of the window. An overflow would be far more.
    expect(Math.max(...rounding)).toBeLessThan(2 * Math.max(...window));
  });

  it("leaves a cloud that is too large for it to the floats", { tags: "slow" }, () => {
    expect(Math.max(...missesOf(noise(80, 3), 3).rounding)).toBe(0);
  });
});

it("a wave that is the fortieth product in a row is still within 0.001 of the direct sum in κ", () => {
  const ions = aluminium(2, { euler: [0, 0, 0] });
  const indices = Array.from({ length: 40 }, (_, order) => [0, 0, 2 * (order + 1)]);
  const vectors = indices.map((hkl) => hkl.map((index) => index / 0.405));
  const phasors = withCloud(ions, (cloud) => phasorsAt(cloud, vectors, recipeFor(indices)));
  const misses = phasors.map(({ k, amplitude }) => amplitude / ions.length - kappaAt(ions, k));
  expect(Math.max(...misses.map(Math.abs))).toBeLessThan(0.001);
});

it.runIf(process.arch === "x64")(
  "the kernels give the same bytes with relaxed SIMD and without",
  () => {
    const script = fileURLToPath(new URL("../support/index-with-kernels.js", import.meta.url));
    const [relaxed, plain] = ["relaxed", "plain"].map((build) =>
      JSON.parse(execFileSync(process.execPath, [script, build], { encoding: "utf8" })),
    );
    expect([relaxed.used, plain.used]).toEqual(["relaxed", "plain"]);
    expect(relaxed.results.map(({ status }) => status)).toEqual(["oriented", "none"]);
    expect(plain.results).toEqual(relaxed.results);
  },
);
