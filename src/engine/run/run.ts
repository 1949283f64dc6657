import { join, resolve } from "node:path";
import { InputError } from "../../base/errors.js";
import { VERSION } from "../../base/package.js";
import type { Graph } from "../spec/graph.js";
import { assertNamesStep, nodesUntil } from "../spec/select.js";
import type { RunEvent, StepRecord } from "./events.js";
import { checkDestinations, publish, type Publication } from "./publish.js";
import { schedule, type Outcome } from "./schedule.js";
import { Session, type SessionOptions } from "./session.js";

export interface RunOptions extends SessionOptions {
  /** The results folder; `results/NAME` by default. */
  out?: string;
  /** Run only this step and those that it needs. */
  until?: string;
  /** Steps to run even if they are cached. */
  force?: readonly string[];
  /** After a failure, go on with the steps that do not depend on it, and publish their files. */
  keepGoing?: boolean;
  onEvent?: (event: RunEvent) => void;
}

/** The content of run.json. */
export interface RunRecord {
  /** The version of apxtal. */
  version: string;
  formatVersion: 1;
  pipeline: { name: string; path: string };
  status: "done" | "failed";
  started: string;
  seconds: number;
  threads: number;
  parameters: Record<string, unknown>;
  inputs: { path: string; bytes: number; sha256: string }[];
  steps: StepRecord[];
  /** The files that this run wrote, within the results folder. */
  outputs: string[];
}

export interface RunResult {
  record: RunRecord;
  /** The results folder, as an absolute path. */
  folder: string;
  /** What each failed step threw. */
  errors: { id: string; error: unknown }[];
}

/** Bad input that a step met, blamed on that step unless it names a place of its own. */
function inputErrorOf({ node, error }: Outcome): InputError | undefined {
  if (!(error instanceof InputError)) return undefined;
  return new InputError(
    error.problems.map((problem) =>
      problem.place ? problem : { message: `step "${node.id}": ${problem.message}` },
    ),
  );
}

/**
 * Runs a checked graph. A failed step shows in the result and in run.json.
 * Bad input throws an InputError and an interruption the signal's reason; neither touches the results folder.
 */
export async function runGraph(whole: Graph, options: RunOptions = {}): Promise<RunResult> {
  const [started, clock] = [new Date(), performance.now()];
  if (whole.missing.length > 0) throw new InputError(whole.missing);
  const { until, force = [], keepGoing = false, onEvent: emit = () => undefined } = options;
  for (const id of force) assertNamesStep(whole.nodes, "--force", id);
  if (until !== undefined) assertNamesStep(whole.nodes, "--until", until);
  const { pipeline, parameters } = whole;
  const nodes = until === undefined ? whole.nodes : nodesUntil(whole.nodes, until);
  const folder = resolve(options.out ?? join("results", pipeline.name));
  const paths = new Set(nodes.flatMap(({ files }) => files.map(({ path }) => path)));
  checkDestinations(folder, ["run.json", ...nodes.flatMap((node) => node.publishes ?? [])], paths);

  const session = new Session(options);
  try {
    session.cache.create();
    emit({ kind: "planned", steps: nodes.map(({ id, step }) => ({ id, uses: step.name })) });
    const inputs = await Promise.all([...paths].map((path) => session.digest(path)));
    const digests = new Map(inputs.map((digest) => [digest.path, digest]));
    const outcomes = await schedule(nodes, {
      session,
      digests,
      force,
      keepGoing,
      emit,
    });
    session.signal.throwIfAborted();

    const failed = outcomes.filter(({ record }) => record.status === "failed");
    const badInput = failed.map(inputErrorOf).find(Boolean);
    if (badInput && !keepGoing) throw badInput;
    const files: Publication[] = (failed.length === 0 || keepGoing ? outcomes : []).flatMap(
      ({ node, address }) =>
        address && node.publishes ? { name: node.publishes, source: address } : [],
    );
    const reached = new Set(outcomes.map(({ node }) => node.id));
    const record: RunRecord = {
      version: VERSION,
      formatVersion: 1,
      pipeline: { name: pipeline.name, path: pipeline.path },
      status: failed.length === 0 ? "done" : "failed",
      started: started.toISOString(),
      seconds: Math.round(performance.now() - clock) / 1000,
      threads: session.threads,
      parameters,
      inputs: inputs.map(({ path, bytes, sha256 }) => ({ path, bytes, sha256 })),
      steps: [
        ...outcomes.map((outcome) => outcome.record),
        ...whole.nodes
          .filter(({ id }) => !reached.has(id))
          .map(({ id, step }) => ({
            id,
            uses: step.name,
            status: "skipped" as const,
            reason: `not needed for --until ${String(until)}`,
            key: null,
            seconds: 0,
          })),
      ],
      outputs: files.map(({ name }) => name),
    };
    await publish(folder, [
      ...files,
      { name: "run.json", source: `${JSON.stringify(record, null, 2)}\n` },
    ]);
    const errors = failed.map((outcome) => ({
      id: outcome.node.id,
      error: inputErrorOf(outcome) ?? outcome.error,
    }));
    return { record, folder, errors };
  } finally {
    await session.close();
  }
}
