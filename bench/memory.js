/** The cases in which memory could run away: a stray ion, large ROIs and a large grid. One thread. */

import { appendFileSync, copyFileSync } from "node:fs";
import { join } from "node:path";
import { apxtal, folder, makePos, printRow, set } from "./scratch.js";

makePos("x", { phases: "Al", size: 24, sigmaZ: 0.025 });
const stray = Buffer.alloc(16);
[3000, -3000, 3000, 26.98].forEach((value, column) => stray.writeFloatBE(value, 4 * column));
copyFileSync(join(folder, "x.pos"), join(folder, "stray.pos"));
appendFileSync(join(folder, "stray.pos"), stray);

const CASES = [
  ["`map` of 0.8 million atoms", "map", { phases: "Al" }],
  ["The same, with one ion 5 µm away", "map", { phases: "Al", reconstruction: "stray.pos" }],
  ["`map` at R = 8 nm, 8 ROIs", "map", { phases: "Al", radius: 8, spacing: 4 }],
  ["`signatures` at R = 8 nm, 8 ROIs", "signatures", { phases: "Al", radius: 8, count: 8 }],
  ["`fourier` at 512³, 8 ROIs", "fourier", { grid: 512, count: 8 }],
  ["`fourier` at 512³ and R = 8 nm, 8 ROIs", "fourier", { grid: 512, radius: 8, count: 8 }],
];
printRow(["Run", "Seconds", "Peak memory, GB"], true);
CASES.forEach(([name, pipeline, parameters], index) => {
  const options = ["--threads", "1", "--cache", `cache-${index}`, "--out", "out"];
  const { seconds, bytes } = apxtal(
    "run",
    pipeline,
    ...set({ reconstruction: "x.pos", ...parameters }),
    ...options,
  );
  printRow([name, seconds.toFixed(1), (bytes / 1e9).toFixed(2)]);
});
