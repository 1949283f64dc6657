import { setMaxListeners } from "node:events";
import { causeOf } from "../../base/errors.js";
import { digestOf } from "../cache/digest.js";
import type { EntryAddress } from "../cache/entry.js";
import type { FileDigest } from "../cache/file-digests.js";
import { keyedSettings, keyOf, type KeyParts } from "../cache/key.js";
import type { StepNode } from "../spec/check-step.js";
import { covers } from "../spec/select.js";
import { compute } from "./compute.js";
import type { RunEvent, StepRecord } from "./events.js";
import type { Session } from "./session.js";
import { walk } from "./walk.js";

export interface Outcome {
  node: StepNode;
  record: StepRecord;
  /** Set if the step ran or was cached. */
  address?: EntryAddress;
  /** Set if it failed. */
  error?: unknown;
}

export interface Scheduling {
  session: Session;
  digests: ReadonlyMap<string, FileDigest>;
  force: readonly string[];
  keepGoing: boolean;
  emit: (event: RunEvent) => void;
}

/** Runs each node as soon as its inputs are ready, independent ones at once. It never rejects. */
export function schedule(nodes: readonly StepNode[], scheduling: Scheduling): Promise<Outcome[]> {
  const { session, digests, force, keepGoing, emit } = scheduling;
  const failure = new AbortController();
  const signal = AbortSignal.any([session.signal, failure.signal]);
  setMaxListeners(0, signal);
  const digestOfFile = ({ path }: { path: string }): FileDigest => digests.get(path) as FileDigest;
  const inPass = new Set<string>();

  async function runNode(node: StepNode, sources: Record<string, Outcome>): Promise<Outcome> {
    const { id, step } = node;
    const started = performance.now();
    let key: string | null = null;
    const end = (
      result: Pick<StepRecord, "status" | "reason">,
      rest: Partial<Outcome> = {},
    ): Outcome => {
      const seconds = Math.round(performance.now() - started) / 1000;
      const record = {
        id,
        uses: step.name,
        ...result,
        key,
        seconds,
        ...(inPass.has(id) ? {} : rest.address?.record.summary),
      };
      emit({ kind: "ended", step: record });
      return { node, record, ...rest };
    };

    const inputs: Record<string, EntryAddress> = {};
    for (const [port, { address, record }] of Object.entries(sources)) {
      if (!address)
        return end({ status: "skipped", reason: `needs "${record.id}", which has no result` });
      inputs[port] = address;
    }
    try {
      signal.throwIfAborted();
      const parts: KeyParts = {
        step: step.name,
        version: step.version,
        code: step.code?.digest,
        settings: keyedSettings(node.settings, (file) => digestOfFile(file).sha256),
        inputs: Object.fromEntries(
          Object.entries(inputs).map(([port, { record }]) => [port, digestOf(record.content)]),
        ),
      };
      key = keyOf(parts);
      const { address, ...result } = await session.obtain(
        key,
        force.some((name) => covers(name, id)),
        (reason) => {
          emit({ kind: "started", id, reason });
          const { cache, executor } = session;
          const files = node.files.map(digestOfFile);
          return compute({
            node,
            parts,
            inputs,
            files,
            cache,
            executor,
            signal,
            onProgress: (progress) => emit({ kind: "progress", id, ...progress }),
          });
        },
      );
      return end(result, { address });
    } catch (error) {
      if (signal.aborted) {
        return end({
          status: "skipped",
          reason: session.signal.aborted ? "interrupted" : "another step failed",
        });
      }
      if (!keepGoing) failure.abort();
      return end({ status: "failed", reason: causeOf(error) }, { error });
    }
  }

  return walk<Outcome>(nodes, {
    step: runNode,
    reuse(node, { address, record: only }) {
      const summary = inPass.has(node.id) ? {} : address?.record.summary;
      const record = { ...only, id: node.id, uses: node.step.name, seconds: 0, ...summary };
      emit({ kind: "ended", step: record });
      return { node, record, address };
    },
    pass(loop, own) {
      for (const { id } of own) inPass.add(id);
      const steps = own.map(({ id, step }) => ({ id, uses: step.name }));
      emit({ kind: "pass", loop: loop.id, steps });
    },
  });
}
