/** How each command of the manual is run. A command that no rule here covers is an error. */

import { spawnSync } from "node:child_process";
import { appendFileSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { EXECUTABLE } from "../report/browser.js";
import { slurmStandIns } from "../slurm/stand-ins.js";
import { needs, sample, softwareGpu } from "../support/available.js";
import { ROOT } from "../support/cli.js";
import { runInProcess } from "../support/in-process.js";

const read = (...parts) => readFileSync(join(ROOT, ...parts), "utf8");

/** Benchmarks take minutes to hours. These arguments, in place of the page's, make each take seconds. */
const SMALL_BENCHMARKS = {
  "bench/accuracy.js": (args) => [...args, "--scale", "0.02"],
  "bench/calibration.js": () => ["--scale", "0.01"],
  "bench/calibration-speed.js": () => ["--scale", "0.01"],
  "bench/excess.js": ([kind = "crystals"]) => [kind, "1"],
  "bench/occupancy.js": () => ["1", "--scale", "0.1"],
  "bench/runs.js": () => ["--scale", "0.01"],
  "bench/scale.js": () => ["0.05"],
  "bench/speed.js": () => ["small"],
  "bench/wrong-phase.js": () => ["--scale", "0.02"],
};

/** These install, build or test the project, which a test cannot do from within. .ci/run does, as they are written. */
function isRunByCi(command) {
  const { pretest } = JSON.parse(read("package.json")).scripts;
  const lines = [read(".ci", "run"), read(".ci", "installs")].join("\n").replace(/^ *#.*$/gm, "");
  const asWords = (text) => ` ${text.replace(/[\s()]+/g, " ")} `;
  return [".ci/run", pretest].includes(command) || asWords(lines).includes(asWords(command));
}

function succeeded({ status, stdout, stderr }) {
  expect(status, stderr).toBe(0);
  return stdout;
}

const node = (cwd, args, env = {}) =>
  succeeded(
    spawnSync(process.execPath, args, { cwd, env: { ...process.env, ...env }, encoding: "utf8" }),
  );

/** APyT's raw file, written again from the sample that holds the same hits. */
function writeRawTungsten(context, path) {
  const epos = readFileSync(sample(context, "specimens/tungsten.epos"));
  // The ePOS column of each raw one: two voltages, no reflectron, the hit and the flight time.
  const columns = [5, 6, undefined, 7, 8, 4];
  const raw = Buffer.alloc((epos.length / 44) * 32);
  for (let hit = 0; hit < epos.length / 44; hit++)
    columns.forEach((column, place) => {
      if (column) raw.writeFloatLE(epos.readFloatBE(44 * hit + 4 * column), 32 * hit + 4 * place);
    });
  writeFileSync(path, raw);
}

function apxtal(context, folder, args) {
  const apart = (env) => node(folder, [join(ROOT, "bin", "apxtal.js"), ...args], env);
  const line = args.join(" ");
  if (line.includes("--device gpu")) return apart(softwareGpu(context));
  if (!line.includes("--executor slurm")) return succeeded(runInProcess(folder, args));
  context.skip(process.platform === "win32", "the stand-ins for Slurm are shell scripts");
  const env = slurmStandIns(folder, "COMPLETED");
  // A quick machine would keep so small a run to itself.
  appendFileSync(join(folder, args[args.indexOf("--profile") + 1]), "\nlocalSeconds: 0\n");
  rmSync(env.FAKE_LOG, { force: true });
  const printed = apart(env);
  expect(readFileSync(env.FAKE_LOG, "utf8")).toContain("sbatch");
  return printed;
}

const benchmarked = new Set();

function benchmark(script, args) {
  expect(Object.keys(SMALL_BENCHMARKS), "give it a small size here").toContain(script);
  const small = [script, ...SMALL_BENCHMARKS[script](args)];
  if (!benchmarked.has(small.join())) expect(node(ROOT, small)).toMatch(/\d/);
  benchmarked.add(small.join());
}

function script(context, folder, [name, ...args]) {
  if (name.startsWith("bench/")) return benchmark(name, args);
  if (name === "examples/tungsten/convert.mjs") writeRawTungsten(context, join(folder, args[0]));
  if (name === "scripts/release-files.js") args.push("release");
  if (name === "scripts/picture.js") {
    sample(context, "specimens/tungsten.epos");
    needs(context, "Chromium", EXECUTABLE, "--version");
  }
  return node(folder, [name.startsWith("scripts/") ? join(ROOT, name) : name, ...args]);
}

/** Runs a command in the reader's folder, and returns what it prints. */
export function run(context, folder, command) {
  const [program, ...args] = command.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ""));
  if (program === "apxtal") return apxtal(context, folder, args);
  if (program === "node") return script(context, folder, args);
  if (command.startsWith("npm run bench")) return benchmark("bench/speed.js", []);
  // The next two would rewrite files of the project. So the first only compares, and the suite runs the second's tests.
  if (command === "npm run generate") return node(ROOT, ["scripts/generate.js", "--check"]);
  const tests = /^npx vitest run (test\/\S+) --update$/.exec(command)?.[1];
  if (tests) expect(existsSync(join(ROOT, tests)), tests).toBe(true);
  else expect(isRunByCi(command), `nothing runs "${command}"`).toBe(true);
}
