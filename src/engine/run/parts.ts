import { digestOf } from "../cache/digest.js";
import type { Content, EntryAddress } from "../cache/entry.js";
import type { FileDigest } from "../cache/file-digests.js";
import { keyedSettings, type KeyParts } from "../cache/key.js";
import type { StepNode } from "../spec/check-step.js";

export type Digests = ReadonlyMap<string, FileDigest>;

/** In a study, thousands of steps share one input. */
const checksums = new WeakMap<Content, string>();

function checksumOf({ record: { content } }: EntryAddress): string {
  const checksum = checksums.get(content) ?? digestOf(content);
  checksums.set(content, checksum);
  return checksum;
}

/** The parts of a node's key. An input with no result yet stands as "unknown", which matches no key. */
export function partsOf(
  node: StepNode,
  sources: Record<string, { address?: EntryAddress }>,
  digests: Digests,
): KeyParts {
  const { name, version, code } = node.step;
  return {
    step: name,
    version,
    code: code?.digest,
    settings: keyedSettings(node.settings, ({ path }) => (digests.get(path) as FileDigest).sha256),
    inputs: Object.fromEntries(
      Object.entries(sources).map(([port, { address }]) => [
        port,
        address ? checksumOf(address) : "unknown",
      ]),
    ),
  };
}

/** The paths of the files that these nodes read. */
export function inputPaths(nodes: readonly StepNode[]): string[] {
  return [
    ...new Set(
      nodes.flatMap(({ files, loop }) => [
        ...files.map(({ path }) => path),
        ...inputPaths(loop?.nodes ?? []),
      ]),
    ),
  ];
}
