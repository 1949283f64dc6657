/** Builds dist/: the kernels, the modules and the report's page, side by side since none needs another. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const KERNELS = "science/kernels/assembly";

const changedAt = (path) => statSync(join(ROOT, path), { throwIfNoEntry: false })?.ctimeMs ?? 0;

function isStale(target) {
  const sources = readdirSync(join(ROOT, KERNELS), { recursive: true });
  return [KERNELS, "package-lock.json", ...sources.map((name) => join(KERNELS, name))].some(
    (path) => changedAt(path) >= changedAt(`dist/${target}.wasm`),
  );
}

const compileKernels = [
  "node_modules/assemblyscript/bin/asc.js",
  ...["--config", `${KERNELS}/asconfig.json`, "--transform", `./${KERNELS}/inline.js`],
];

async function succeeds(...args) {
  const child = spawn(process.execPath, args, { cwd: ROOT, stdio: "inherit" });
  const [status] = await once(child, "exit");
  return status === 0;
}

const buildModules = async () =>
  (await succeeds("node_modules/typescript/bin/tsc")) && succeeds("scripts/link.js");

const endings = await Promise.all([
  buildModules(),
  succeeds("scripts/bundle.js"),
  ...["kernels", "kernels-relaxed"].map(
    (target) => !isStale(target) || succeeds(...compileKernels, "--target", target),
  ),
]);
if (endings.includes(false)) process.exitCode = 1;
