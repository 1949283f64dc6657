/** The figures of docs/accuracy.md: made specimens, scored against their truth. */

import { BUILT_IN_PHASES } from "../dist/science/crystal/built-in.js";
import {
  disorientation,
  fromEuler,
  randomRotation,
  toEuler,
} from "../dist/science/crystal/rotation.js";
import { symmetryOf } from "../dist/science/crystal/symmetry.js";
import { Random } from "../dist/science/math/random.js";
import { median } from "../dist/science/math/statistics.js";
import { csvOf, printRow, readRows, runSteps, specimenSteps } from "./scratch.js";

const percent = (rows, test) =>
  `${Number(((100 * rows.filter(test).length) / rows.length).toPrecision(3))} %`;
const rms = (values) =>
  Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);
const indexing = (phases) => ({
  uses: "index",
  in: { atoms: "atoms", rois: "rois" },
  with: { phases },
});

/** Each row is a polycrystal of some 50 random orientations, scored on the ROIs that lie wholly in one grain. */
function orientations() {
  printRow(
    [
      "Phase",
      "σz, nm",
      "Kept",
      "R, nm",
      "ROIs",
      "Oriented within 1°",
      "Oriented, over 3° off",
      "Median error",
      "True over estimated r.m.s.",
    ],
    true,
  );
  const cases = [
    ...["Al", "W", "Ti", "Si"].map((phase) => [phase, 0.025, 0.8, 2]),
    ["Al", 0.025, 0.25, 2],
    ["Al", 0.05, 0.8, 2],
    ["Al", 0.05, 0.8, 3],
  ];
  for (const [phase, sigmaZ, kept, radius] of cases) {
    runSteps({
      ...specimenSteps(
        { phases: phase, size: 24 * radius, grainSize: 8 * radius, sigmaZ, kept },
        { radius, count: 1200 },
      ),
      index: indexing(phase),
      scored: { uses: "compare", in: { orientations: "index", atoms: "atoms" } },
      table: csvOf("scored"),
    });
    const rows = readRows("scored.csv").filter(({ share }) => share > 0.999);
    const oriented = rows.filter(({ status }) => status === "oriented");
    const errors = oriented.map((row) => Number(row.disorientation_deg));
    printRow([
      phase,
      sigmaZ,
      kept,
      radius,
      rows.length,
      percent(rows, (row) => row.status === "oriented" && row.disorientation_deg <= 1),
      errors.filter((error) => error > 3).length,
      `${median(errors).toFixed(3)}°`,
      (rms(errors) / rms(oriented.map((row) => Number(row.error_deg)))).toFixed(2),
    ]);
  }
}

function chance() {
  printRow(
    ["Points per nm³", "ROIs", "p < 0.1", "p < 0.01", "p < 0.001", "planes or oriented"],
    true,
  );
  for (const density of [50, 2]) {
    runSteps({
      ...specimenSteps({ phases: "random", density, size: [61, 39, 21.3] }, { edge: "keep" }),
      index: indexing("Al"),
      table: csvOf("index"),
    });
    const rows = readRows("index.csv").filter(({ status }) => status !== "sparse");
    const shares = [0.1, 0.01, 0.001].map((level) => percent(rows, (row) => row.p_value < level));
    printRow([
      density,
      rows.length,
      ...shares,
      rows.filter(({ status }) => status !== "none").length,
    ]);
  }
}

const TIP = {
  shape: "cylinder",
  size: [34, 9],
  tipRadius: 26,
  sigmaZ: 0.02,
  sigmaXY: 0.25,
  kept: 0.8,
};

function tips() {
  const [random, { rotations }] = [new Random(1), symmetryOf(BUILT_IN_PHASES.get("Al"))];
  const results = Array.from({ length: 30 }, (_, seed) => {
    const truth = randomRotation(random);
    const [depthScale, lateralScale] = [0, 1].map(() => 0.9 + 0.2 * random.uniform());
    const { poles } = runSteps({
      ...specimenSteps(
        { phases: "Al", orientation: toEuler(truth), seed, depthScale, lateralScale, ...TIP },
        {},
      ),
      index: indexing("Al"),
      poles: { uses: "poles", in: { rois: "index" } },
      grains: { uses: "grains", in: { rois: "index", poles: "poles" } },
      table: csvOf("grains"),
    });
    const grains = readRows("grains.csv").filter(({ phi1 }) => phi1 !== "");
    const errors = grains.map((row) =>
      disorientation(fromEuler([row.phi1, row.Phi, row.phi2].map(Number)), truth, rotations),
    );
    return {
      poles: poles.figures.poles,
      errors,
      unflagged: grains.some((row, index) => errors[index] > 2 && !(row.rivals > 0)),
    };
  });
  const enough = results.filter(({ poles }) => poles >= 3);
  printRow(
    [
      "Tips",
      "With 3 or more poles",
      "Of those, one grain within 1°",
      "Median error",
      "Over 2° off with no rival stated",
    ],
    true,
  );
  printRow([
    results.length,
    enough.length,
    percent(enough, ({ errors }) => errors.length === 1 && errors[0] <= 1),
    `${median(enough.map(({ errors }) => errors[0])).toFixed(2)}°`,
    results.filter(({ unflagged }) => unflagged).length,
  ]);
}

const PARTS = { orientations, chance, tips };
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) {
  console.log(`\n${name}\n`);
  PARTS[name]();
}
