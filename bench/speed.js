/**
 * The whole cost of one more ROI through the command line, on one thread: gathering, kernel, reduction
 * and writing. It is the difference between a long run and a short one, so start-up drops out.
 */

import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { csvOf, printRow, runSteps, specimenSteps } from "./scratch.js";

const BASELINE = fileURLToPath(new URL("../../shared/baseline/run", import.meta.url));
const [FEW, MANY] = [300, 2300];

/** Seconds for each ROI of the paper's kernels in C, where that program is beside the project and builds. */
function baseline() {
  if (!existsSync(BASELINE)) return undefined;
  const { status, stdout, stderr } = spawnSync(BASELINE, { encoding: "utf8" });
  if (status === 0) return JSON.parse(stdout);
  console.log(
    `The baseline needs a C compiler and libfftw3-dev, and did not run: ${stderr?.split("\n")[0]}\n`,
  );
  return undefined;
}

const CRYSTAL = { phases: "Al", size: 24, orientation: [8, 8, 8], sigmaZ: 0.025 };
const search = { uses: "index", with: { phases: "Al" } };
const CASES = [
  ["Full search, Al", CRYSTAL, search, ["realSpaceM8", "dictionary"]],
  [
    "Full search, no signal",
    { phases: "random", density: 60, size: 24 },
    search,
    ["realSpaceM8", "dictionary"],
  ],
  [
    "Signature, {002}, 40,962 directions",
    CRYSTAL,
    { uses: "signature", with: { phase: "Al" } },
    ["realSpaceM8"],
  ],
  ["Reciprocal grid, 64³", CRYSTAL, { uses: "fourier" }, ["reciprocal64"]],
];

function secondsFor(specimen, step, count, threads) {
  const steps = {
    ...specimenSteps(specimen, { count }),
    work: { ...step, in: { atoms: "atoms", rois: "rois" } },
    table: csvOf("work"),
  };
  // The specimen is made first, so that every timed run starts its workers alike.
  runSteps(steps, "--until", "rois");
  const { work, table } = runSteps(
    steps,
    "--threads",
    String(threads),
    "--force",
    "work",
    "--force",
    "table",
  );
  return work.seconds + table.seconds;
}

const perRoi = (specimen, step, threads) =>
  (secondsFor(specimen, step, MANY, threads) - secondsFor(specimen, step, FEW, threads)) /
  (MANY - FEW);

console.log(
  `${cpus()[0].model}, Node.js ${process.versions.node}, ROIs of 2 nm with about 2,000 atoms\n`,
);
const paper = baseline();
printRow(["Work", "ms per ROI", ...(paper ? ["Baseline, ms", "Times faster"] : [])], true);
for (const [name, specimen, step, kernels] of CASES) {
  const seconds = perRoi(specimen, step, 1);
  const theirs = paper && kernels.reduce((sum, kernel) => sum + paper[kernel], 0);
  printRow([
    name,
    (1000 * seconds).toFixed(2),
    ...(paper ? [(1000 * theirs).toFixed(0), (theirs / seconds).toFixed(1)] : []),
  ]);
}
