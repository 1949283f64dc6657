/** What the benchmarks share: a scratch folder in which the real command line runs. */

import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { stringify } from "yaml";

const BIN = fileURLToPath(new URL("../bin/apxtal.js", import.meta.url));
export const folder = mkdtempSync(join(tmpdir(), "apxtal-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
process.on("SIGINT", () => process.exit(130));

export function apxtal(...args) {
  const { status, stderr } = spawnSync(process.execPath, [BIN, ...args], {
    cwd: folder,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  if (status !== 0) throw new Error(stderr);
}

/** Runs these steps as a pipeline, and returns their records by id. */
export function runSteps(steps, ...options) {
  writeFileSync(join(folder, "bench.yaml"), stringify({ apxtal: 1, steps }));
  apxtal("run", "bench.yaml", "--out", "out", ...options);
  const run = JSON.parse(readFileSync(join(folder, "out", "run.json"), "utf8"));
  return Object.fromEntries(run.steps.map((step) => [step.id, step]));
}

/** The rows of a CSV that the last run wrote, as objects of text. No cell may hold a comma. */
export function readRows(name) {
  const [header, ...rows] = readFileSync(join(folder, "out", name), "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => line.split(","));
  return rows.map((cells) =>
    Object.fromEntries(header.map((column, index) => [column, cells[index]])),
  );
}

/** Steps that make a specimen, `atoms`, and place `rois` in it. */
export const specimenSteps = (specimen, rois) => ({
  atoms: { uses: "synthesize", with: specimen },
  surface: { uses: "surface", in: { atoms: "atoms" } },
  rois: { uses: "rois", in: { surface: "surface" }, with: rois },
});

export const csvOf = (step) => ({
  uses: "export",
  in: { table: step },
  with: { file: `${step}.csv` },
});

/** Prints a row of a Markdown table, and the rule under it if it is the first. */
export function printRow(cells, isHeader = false) {
  console.log(`| ${cells.join(" | ")} |`);
  if (isHeader) console.log(`|${" --- |".repeat(cells.length)}`);
}
