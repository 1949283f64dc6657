/**
 * Stands in for sbatch, squeue, scancel and scontrol, to give the endings that a real cluster cannot be made
 * to give at will. Each array that is submitted takes the next of the endings in FAKE_ENDINGS.
 */

import { spawn, spawnSync } from "node:child_process";
import { appendFileSync, readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";

const [program, ...args] = process.argv.slice(2);
const LOG = process.env.FAKE_LOG;
appendFileSync(LOG, `${JSON.stringify({ program, args, time: Date.now() })}\n`);

const option = (from, name) => from.find((arg) => arg.startsWith(`--${name}=`))?.split("=")[1];
const endings = process.env.FAKE_ENDINGS.split(",");
const arrays = readFileSync(LOG, "utf8")
  .trimEnd()
  .split("\n")
  .map((line) => JSON.parse(line))
  .filter((call) => call.program === "sbatch")
  .map((call, index) => ({
    job: index + 1,
    name: option(call.args, "job-name"),
    folder: option(call.args, "chdir"),
    indexes: [...Array(Number(option(call.args, "array").slice(2)) + 1).keys()],
    command: call.args.filter((arg) => !arg.startsWith("--")),
    ending: endings[index] ?? "COMPLETED",
  }));

function runTasks({ indexes, command, folder }) {
  for (const index of indexes)
    spawnSync("sh", command, { cwd: folder, env: { ...process.env, SLURM_ARRAY_TASK_ID: index } });
}

const last = arrays.at(-1);
if (program === "scontrol")
  console.log("MaxArraySize = 1001\nSchedulerParameters = max_array_tasks=2");
if (program === "late") await setTimeout(4000).then(() => runTasks(last));
if (program === "sbatch" && last.ending === "FULL") {
  console.error("sbatch: error: QOSMaxSubmitJobPerUserLimit");
  process.exitCode = 1;
} else if (program === "sbatch") {
  if (last.ending === "COMPLETED") runTasks(last);
  if (last.ending === "LATE")
    spawn(process.execPath, [process.argv[1], "late"], { detached: true, stdio: "ignore" }).unref();
  console.log(`${last.job};cluster`);
}
if (program === "squeue") {
  for (const { name, job, indexes, ending } of arrays.filter(({ ending }) => ending !== "GONE")) {
    const state = { LATE: "COMPLETED|None", HELD: "PENDING|PartitionTimeLimit" }[ending];
    for (const index of indexes)
      console.log(`${name}|${job}|${index}|${state ?? `${ending}|None`}`);
  }
}
