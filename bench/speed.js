/**
 * The whole cost of one more ROI through the command line: gathering, kernel, reduction and writing. It is the
 * difference between a long run and a short one, so start-up drops out. Options go on to apxtal, as in
 * `npm run bench -- --device gpu --threads 8`. Without any it uses one thread, and then compares two.
 */

import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { apxtal, lastRun, makePos, printRow, readRows, set, write } from "./scratch.js";

const BASELINE = fileURLToPath(new URL("../../shared/baseline/run", import.meta.url));
const given = process.argv.slice(2);
const REPEATS = 2;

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

const AL = { phases: "Al", sigmaZ: 0.025 };
makePos("crystal", { ...AL, size: 24, orientation: [8, 8, 8] });
makePos("random", { phases: "random", density: 60, size: 24 });
makePos("grains", { ...AL, size: 48, grainSize: 20 });
write("search.yaml", {
  apxtal: 1,
  extends: "map",
  steps: { scan: { loop: { steps: { index: { with: { neighbours: false } } } } } },
});

const on = (name, parameters) => set({ reconstruction: `${name}.pos`, ...parameters });
const map = (name) => on(name, { ranges: "grains.rrng", phases: "Al" });
const SEARCH = ["realSpaceM8", "dictionary"];
const [COUNTS, SPACINGS] = [
  ["count=500", "count=4500"],
  ["spacing=2", "spacing=1"],
];
/** A name, the command, the short run and the long one, and the baseline's kernels that do the same. */
// prettier-ignore
const CASES = [
  ["`signatures`, {002}, 40,962 directions", ["signatures", ...on("crystal", { phases: "Al", planes: "002" })], COUNTS, ["realSpaceM8"]],
  ["`fourier`, 64³", ["fourier", ...on("crystal")], COUNTS, ["reciprocal64"]],
  ["`map`, every ROI searched in full", ["search.yaml", ...map("crystal")], SPACINGS, SEARCH],
  ["`map`, no signal", ["map", ...on("random", { phases: "Al" })], SPACINGS, SEARCH],
  ["`map`, 20 nm grains, 1 nm spacing", ["map", ...map("grains")], ["spacing=3", "spacing=1"], SEARCH],
];

/** The least time of some runs, with the atoms and their surface cached and all else computed. */
function timed(command, size, options) {
  const args = ["run", ...command, "--set", size, "--out", "out"];
  apxtal(...args, ...options);
  const { steps } = lastRun();
  const first = steps.findIndex(({ uses }) => uses === "rois");
  const forced = new Set(steps.slice(first).map(({ id }) => id.split("/")[0]));
  const again = [...args, ...options, ...[...forced].flatMap((id) => ["--force", id])];
  const times = Array.from({ length: REPEATS }, () => apxtal(...again).seconds);
  return { seconds: Math.min(...times), rois: readRows("rois.csv").length };
}

function perRoi([, command, sizes], options) {
  const [short, long] = sizes.map((size) => timed(command, size, options));
  return (long.seconds - short.seconds) / (long.rois - short.rois);
}

console.log(
  `${cpus()[0].model}, Node.js ${process.versions.node}, Al, ROIs of 2 nm with about 2,000 atoms\n`,
);
const paper = baseline();
printRow(
  [
    ...["Work", "ms per ROI"],
    ...(paper ? ["Baseline, ms", "Times faster"] : []),
    ...(given.length > 0 ? [] : ["Two threads over one"]),
  ],
  true,
);
for (const own of CASES) {
  const seconds = perRoi(own, given.length > 0 ? given : ["--threads", "1"]);
  const theirs = paper && own[3].reduce((sum, kernel) => sum + paper[kernel], 0);
  printRow([
    ...[own[0], (1000 * seconds).toFixed(2)],
    ...(paper ? [(1000 * theirs).toFixed(0), (theirs / seconds).toFixed(0)] : []),
    ...(given.length > 0 ? [] : [(seconds / perRoi(own, ["--threads", "2"])).toFixed(2)]),
  ]);
}
if (lastRun().adapter) console.log(`\nOn ${lastRun().adapter}`);
