/**
 * What Slurm adds to a `map`, and what stays serial. It submits to the cluster that it finds, as in
 * `.ci/with-slurm node bench/cluster.js`. The projection is Amdahl's law, and knows nothing of a real queue.
 */

import { apxtal, lastFigures, lastRun, makePos, printRow, set, write } from "./scratch.js";

const [CORES, CORES_PER_TASK] = [3200, 40];
/** The paper's largest case on a 1 nm grid, as bench/scale.js makes it. */
const LARGEST_ROIS = 3e6;
const MANY_TASKS = 24;

makePos("x", { phases: "Al", size: 44, grainSize: 20, sigmaZ: 0.025 });
write("slurm.yaml", { localSeconds: 0, taskSeconds: 0 });
const inputs = set({ reconstruction: "x.pos", ranges: "x.rrng", phases: "Al" });
let runs = 0;

/** A whole run from an empty cache. With `jobs`, the scan goes to that many tasks and all else stays here. */
function run(spacing, jobs) {
  const args = ["run", "map", ...inputs, "--set", `spacing=${spacing}`, "--out", "out"];
  args.push("--threads", "1", "--cache", `cache-${runs++}`);
  const before = apxtal(...args, "--until", "rois");
  const slurm = ["--executor", "slurm", "--profile", "slurm.yaml", "--jobs", String(jobs)];
  const after = apxtal(...args, ...(jobs ? slurm : []));
  const scan = lastRun().steps.find(({ uses }) => uses === "index");
  return {
    seconds: before.seconds + after.seconds,
    driver: before.processorSeconds + after.processorSeconds,
    scan: scan.seconds,
    rois: lastFigures().rois,
  };
}

const [local, far] = [run(1), run(1, 1)];
const perTask = run(4, 1).scan - run(4).scan;
const driverPerTask = Math.max(0, (run(1, MANY_TASKS).driver - far.driver) / (MANY_TASKS - 1));
const serial = local.seconds - local.scan;

printRow(["Measured", ""], true);
printRow([
  `\`map\` of ${local.rois.toLocaleString("en")} ROIs on one thread`,
  `${local.seconds.toFixed(1)} s`,
]);
printRow(["Serial share: all but the scan", `${((100 * serial) / local.seconds).toFixed(1)} %`]);
printRow([
  "Cost per task: queueing on an idle cluster, start-up and hand-back",
  `${perTask.toFixed(1)} s`,
]);
printRow(["The driver's own time for one more task", `${(1000 * driverPerTask).toFixed(0)} ms`]);

const scale = LARGEST_ROIS / local.rois;
console.log();
printRow(["Projected for 3 million ROIs", "Serial, s", "Scan, s", "Speed-up"], true);
for (const cores of [1, CORES_PER_TASK, CORES]) {
  const overhead = cores > 1 ? perTask + (driverPerTask * cores) / CORES_PER_TASK : 0;
  const scan = (scale * local.scan) / cores + overhead;
  const speedUp = (scale * local.seconds) / (scale * serial + scan);
  printRow([`${cores} cores`, (scale * serial).toFixed(0), scan.toFixed(1), speedUp.toFixed(1)]);
}
