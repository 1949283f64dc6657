import { displayPath } from "../base/files.js";
import { runGraph, type RunOptions, type RunResult } from "../engine/run/run.js";
import { graphOf, type PipelineFlags } from "./arguments.js";
import { EXIT, reportError } from "./exit.js";
import { print } from "./print.js";
import { progressDisplay } from "./progress.js";

export type RunFlags = PipelineFlags & Omit<RunOptions, "signal" | "onEvent">;

function report({ record, folder, errors }: RunResult): number {
  const all = (part: "findings" | "warnings"): string[] => [
    ...new Set(record.steps.flatMap((step) => step[part] ?? [])),
  ];
  print(
    all("warnings").map((warning) => `Warning: ${warning}`),
    process.stderr,
  );
  print([
    ...all("findings"),
    `Results in ${displayPath(folder)}: ${[...record.outputs, "run.json"].join(", ")}`,
  ]);
  return Math.max(
    EXIT.done,
    ...errors.map(({ id, error }) => reportError(error, `step "${id}" failed: `)),
  );
}

/** Runs an action with a signal that Ctrl-C aborts. A second Ctrl-C ends the process at once. */
export async function interruptible(
  action: (signal: AbortSignal) => Promise<number>,
): Promise<number> {
  const interruption = new AbortController();
  const interrupt = (): void => {
    if (interruption.signal.aborted) process.exit(EXIT.interrupted);
    interruption.abort();
  };
  process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
  try {
    return await action(interruption.signal);
  } catch (error) {
    if (!interruption.signal.aborted) throw error;
    print(
      ["Interrupted. Finished work is in the cache, and the next run goes on from there."],
      process.stderr,
    );
    return EXIT.interrupted;
  } finally {
    process.off("SIGINT", interrupt).off("SIGTERM", interrupt);
  }
}

export function run(pipeline: string, flags: RunFlags): Promise<number> {
  return interruptible(async (signal) => {
    const graph = await graphOf(pipeline, flags);
    const display = await progressDisplay();
    const result = await runGraph(graph, { ...flags, signal, onEvent: display.onEvent }).finally(
      display.close,
    );
    return report(result);
  });
}
