/**
 * The headline figures, all through the command line. Names choose rows, as in `npm run bench -- grains cores`.
 * Options go on to apxtal, as in `npm run bench -- --device gpu --threads 8`, and are for the rows of one more ROI.
 */

import { rmSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { runBaseline } from "./baseline.js";
import { pinning } from "./cores.js";
import { mapNeedle } from "./needle.js";
import {
  apxtal,
  apxtalUnder,
  folder,
  gigabytes,
  lastFigures,
  lastRun,
  makePos,
  printRow,
  rowsIn,
  serialSeconds,
  serialShare,
  set,
  write,
} from "./scratch.js";
import { smallJobRows } from "./small-job.js";

/** Each time is the least of so many. */
const REPEATS = 2;
/** The paper's largest case. */
const LARGE_MILLIONS = 200;
/** Steps of that map with less serial time are not listed. */
const LEAST_SHOWN_SECONDS = 0.2;

const AL = { phases: "Al", sigmaZ: 0.025 };
const SPECIMENS = {
  crystal: { ...AL, size: 24, orientation: [8, 8, 8] },
  random: { phases: "random", density: 60, size: 24 },
  grains: { ...AL, size: 48, grainSize: 20 },
};
const made = new Set();

/** The options that name a specimen, which is made when it is first needed. */
function on(name, parameters) {
  if (!made.has(name)) makePos(name, SPECIMENS[name]);
  made.add(name);
  return set({ reconstruction: `${name}.pos`, ...parameters });
}
const map = (name) => on(name, { ranges: `${name}.rrng`, phases: "Al" });

const SEARCH = ["realSpaceM8", "dictionary"];
const COUNTS = ["count=500", "count=4500"];
const SPACINGS = ["spacing=2", "spacing=1"];

/** A title, the command, the short run and the long one, and the baseline's kernels that do the same. */
// prettier-ignore
const PER_ROI = {
  signatures: ["`signatures`, {002}, 40,962 directions", () => ["signatures", ...on("crystal", { phases: "Al", planes: "002" })], COUNTS, ["realSpaceM8"]],
  fourier: ["`fourier`, 64³", () => ["fourier", ...on("crystal")], COUNTS, ["reciprocal64"]],
  search: ["`map`, every ROI searched in full", () => ["search.yaml", ...map("crystal")], SPACINGS, SEARCH],
  "no-signal": ["`map`, no signal", () => ["map", ...on("random", { phases: "Al" })], SPACINGS, SEARCH],
  grains: ["`map`, 20 nm grains, 1 nm spacing", () => ["map", ...map("grains")], ["spacing=3", "spacing=1"], SEARCH],
};

const least = (run) => Math.min(...Array.from({ length: REPEATS }, () => run().seconds));

/**
 * The whole cost of one more ROI: gathering, kernel, reduction and writing. It is the difference between a long
 * run and a short one, so start-up drops out. Both have the atoms and their surface cached, and compute all else.
 */
function secondsPerRoi(command, sizes, options) {
  const run = (size, ...more) =>
    apxtal("run", ...command, "--set", size, "--out", "out", ...options, ...more);
  run(sizes[0]);
  const { steps } = lastRun();
  const first = steps.findIndex(({ uses }) => uses === "rois");
  const ids = new Set(steps.slice(first).map(({ id }) => id.split("/")[0]));
  const forced = [...ids].flatMap((id) => ["--force", id]);
  const [short, long] = sizes.map((size) => ({
    seconds: least(() => run(size, ...forced)),
    rois: rowsIn("rois.csv"),
  }));
  return (long.seconds - short.seconds) / (long.rois - short.rois);
}

function printPerRoi(names, options) {
  write("search.yaml", {
    apxtal: 1,
    extends: "map",
    steps: { scan: { loop: { steps: { index: { with: { neighbours: false } } } } } },
  });
  const { seconds: paper, missing } = runBaseline();
  console.log(
    paper
      ? `\nThe baseline was built with ${paper.vectors}.\n`
      : `\nThe baseline did not run, so there are no ratios. ${missing}\n`,
  );
  printRow(["Work", "ms per ROI", ...(paper ? ["Baseline, ms", "Times faster"] : [])], true);
  for (const [title, command, sizes, kernels] of names.map((name) => PER_ROI[name])) {
    const seconds = secondsPerRoi(command(), sizes, ["--threads", "1", ...options]);
    const theirs = paper && kernels.reduce((sum, kernel) => sum + paper[kernel], 0);
    const ratios = paper ? [(1000 * theirs).toFixed(0), (theirs / seconds).toFixed(0)] : [];
    printRow([title, (1000 * seconds).toFixed(2), ...ratios]);
  }
  if (lastRun().adapter) console.log(`\nOn ${lastRun().adapter}`);
}

/** From the POS file to the report, with an empty cache. */
function coresRows() {
  const { one, two, caveat = "each run pinned to its cores" } = pinning();
  const args = [
    "run",
    "map",
    ...map("grains"),
    "--set",
    "spacing=1",
    "--out",
    "out",
    "--cache",
    "cores",
  ];
  function seconds(launcher, threads) {
    for (const name of ["cores", "out"])
      rmSync(join(folder, name), { recursive: true, force: true });
    return apxtalUnder(launcher, ...args, "--threads", threads).seconds;
  }
  // They take turns, so that a machine whose speed drifts favours neither.
  const rounds = Array.from({ length: REPEATS }, () => [seconds(one, "1"), seconds(two, "2")]);
  const [onOne, onTwo] = [0, 1].map((at) => Math.min(...rounds.map((round) => round[at])));
  const times = `${onOne.toFixed(1)} s over ${onTwo.toFixed(1)} s`;
  return [
    [
      `Two cores over one, whole polycrystal map, ${caveat}`,
      `${(onOne / onTwo).toFixed(2)} (${times})`,
    ],
    ["Serial share of that map", serialShare()],
  ];
}

function largeRows() {
  const { mapped } = mapNeedle(LARGE_MILLIONS, "--threads", "2");
  const name = `map of ${(lastFigures().ions / 1e6).toFixed(1)} million atoms`;
  const { steps, processorSeconds } = lastRun();
  const search = steps.find(({ uses }) => uses === "index").processorSeconds?.parallel;
  const spread = `${search?.toFixed(0)} searching, ${(processorSeconds?.parallel - search).toFixed(0)} other`;
  return [
    [
      `The ${name} on two threads`,
      `${mapped.seconds.toFixed(0)} s, ${gigabytes(mapped.bytes, 2)} GB, ${mapped.processorSeconds.toFixed(0)} s of processor time`,
    ],
    [`Serial share of the ${name}`, serialShare()],
    ["Its seconds in chunks", search ? spread : "not recorded"],
    ...[...serialSeconds()]
      .filter(([, seconds]) => seconds >= LEAST_SHOWN_SECONDS)
      .map(([part, seconds]) => [`Its serial seconds: ${part}`, seconds.toFixed(1)]),
  ];
}

const WHOLE_RUNS = { cores: coresRows, small: smallJobRows, large: largeRows };
const ALL = [...Object.keys(PER_ROI), ...Object.keys(WHOLE_RUNS)];

const words = process.argv.slice(2);
const firstOption = [...words, "-"].findIndex((word) => word.startsWith("-"));
const [chosen, options] = [words.slice(0, firstOption), words.slice(firstOption)];
const unknown = chosen.find((name) => !ALL.includes(name));
if (unknown !== undefined || options.includes("--help")) {
  if (unknown !== undefined) console.error(`There is no row "${unknown}".`);
  console.error(
    `Usage: npm run bench -- [ROW...] [options of apxtal run]\nThe rows are ${ALL.join(", ")}.`,
  );
  console.error("All but large run by default. That needs a quarter of an hour and 15 GB of disk.");
  process.exit(unknown === undefined ? 0 : 2);
}
const usual = options.length > 0 ? Object.keys(PER_ROI) : ALL.filter((name) => name !== "large");
const names = chosen.length > 0 ? chosen : usual;
const [perRoi, whole] = [PER_ROI, WHOLE_RUNS].map((rows) => names.filter((name) => name in rows));

console.log(
  `${cpus()[0].model}, Node.js ${process.versions.node}, Al, ROIs of 2 nm with about 2,000 atoms`,
);
if (perRoi.length > 0) printPerRoi(perRoi, options);
if (whole.length > 0) {
  console.log();
  printRow(["Whole runs", "Measured"], true);
  for (const name of whole) for (const row of WHOLE_RUNS[name]()) printRow(row);
}
