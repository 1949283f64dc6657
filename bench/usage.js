/** Loaded into a timed process with --import, to say how much memory and processor time it took. */

import { writeFileSync } from "node:fs";
import { isMainThread } from "node:worker_threads";

if (isMainThread)
  process.on("exit", () => writeFileSync("usage.json", JSON.stringify(process.resourceUsage())));
