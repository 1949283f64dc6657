/** The entry point of a worker thread: runs one chunk of one task. */

import { causeOf, InputError, type Problem } from "../../base/errors.js";
import { withEntries } from "../cache/entry.js";
import { importModule } from "../custom/import.js";
import type { Task } from "../step.js";
import type { Batch } from "./executor.js";

export type Job = Omit<Batch, "chunks"> & { chunk: unknown };

/** Errors travel as data, since cloning would lose their class. */
export type Reply =
  { result: unknown } | { problems: readonly Problem[] } | { failure: string; stack?: string };

export default async function runJob({ module, name, shared, inputs, chunk }: Job): Promise<Reply> {
  try {
    const exports = (await importModule(module)) as Partial<
      Record<string, Task<unknown, unknown, unknown>>
    >;
    const task = exports[name];
    if (!task) throw new Error(`${module} exports no task "${name}"`);
    return { result: await withEntries(inputs, (entries) => task.run(chunk, shared, entries)) };
  } catch (error) {
    if (error instanceof InputError) return { problems: error.problems };
    return { failure: causeOf(error), stack: error instanceof Error ? error.stack : undefined };
  }
}
