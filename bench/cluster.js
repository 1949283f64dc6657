/** What one Slurm task costs. It submits to the cluster that it finds, as in `.ci/with-slurm node bench/cluster.js`. */

import { apxtal, lastRun, makePos, printRow, set, write } from "./scratch.js";

const MANY_TASKS = 25;

makePos("x", { phases: "Al", size: 20, grainSize: 20, sigmaZ: 0.025 });
write("slurm.yaml", { localSeconds: 0, taskSeconds: 0 });
const inputs = set({ reconstruction: "x.pos", ranges: "x.rrng", phases: "Al" });

/** The scan's time, and the driver's processor time, each the median of five. With `jobs`, it goes to that many tasks. */
function scan(jobs) {
  const slurm = ["--executor", "slurm", "--profile", "slurm.yaml", "--jobs", String(jobs)];
  const args = ["run", "map", ...inputs, "--out", "out", "--threads", "1", "--until", "scan"];
  const runs = Array.from({ length: 5 }, () => {
    const { processorSeconds } = apxtal(...args, "--force", "scan", ...(jobs ? slurm : []));
    return [lastRun().steps.find(({ uses }) => uses === "index").seconds, processorSeconds];
  });
  const [seconds, driver] = [0, 1].map((at) => runs.map((run) => run[at]).sort((a, b) => a - b)[2]);
  return { seconds, driver };
}

const [local, one, many] = [scan(), scan(1), scan(MANY_TASKS)];
printRow(["Cost of one task", "Seconds"], true);
printRow([
  "Queueing on an idle cluster, start-up and hand-back",
  (one.seconds - local.seconds).toFixed(1),
]);
printRow(["The driver's own time", ((many.driver - one.driver) / (MANY_TASKS - 1)).toFixed(3)]);
