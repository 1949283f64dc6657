/** The library's public face. Each export is a promise to users, so there are few. */

import { runGraph, type RunOptions, type RunResult } from "./engine/run/run.js";
import { checkGraph } from "./engine/spec/graph.js";
import { argument } from "./engine/spec/parameters.js";
import { readPipeline } from "./engine/spec/pipeline.js";
import { BUILT_IN_STEPS } from "./steps/registry.js";

export { InputError } from "./base/errors.js";
export { setting } from "./engine/spec/schema.js";
export { defineStep, SettingError } from "./engine/step.js";
export { readTable, writeTable } from "./steps/data/table.js";
export * as types from "./steps/data/types.js";
export type { RunEvent } from "./engine/run/events.js";
export type { RunOptions, RunRecord, RunResult } from "./engine/run/run.js";

/** Runs a pipeline file, or a shipped pipeline by name, as `apxtal run` does. `set` gives its parameters. */
export async function runPipeline(
  pipeline: string,
  options: RunOptions & { set?: Record<string, unknown> } = {},
): Promise<RunResult> {
  const given = Object.entries(options.set ?? {}).map(
    ([name, value]) => [name, argument(value, `set.${name}`)] as const,
  );
  return runGraph(
    checkGraph(await readPipeline(pipeline), new Map(given), BUILT_IN_STEPS),
    options,
  );
}
