import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./cli.js";

const SAMPLES = join(ROOT, "..", "shared", "samples");

/** The path of a public sample. Skips the test, saying why, where the samples are not beside the project. */
export function sample(context, name) {
  context.skip(!existsSync(SAMPLES), "the sample files are not in ../shared/samples");
  return join(SAMPLES, name);
}

/** Skips the test unless a tool works here. In CI, which installs every tool, it fails instead. */
export function needs(context, what, command, ...args) {
  if (spawnSync(command, args).status === 0) return;
  if (process.env.APXTAL_REQUIRE_TOOLS) throw new Error(`${what} is required here, and is missing`);
  context.skip(`${what} is not installed`);
}

/** Runs a script in the system's Python, which must have `module`, and parses the JSON that it prints. */
export function python(context, module, script, ...args) {
  const command = existsSync("/usr/bin/python3") ? "/usr/bin/python3" : "python3";
  needs(context, `Python's ${module}`, command, "-c", `import ${module}`);
  const { status, stdout, stderr } = spawnSync(command, ["-c", script, ...args], {
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}
