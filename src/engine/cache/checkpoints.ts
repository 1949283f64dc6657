import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { writeWhole } from "../../base/files.js";

const sha256 = (bytes: Uint8Array): Buffer => createHash("sha256").update(bytes).digest();
const DIGEST_BYTES = 32;

/** The results of a step's finished chunks, kept until its entry is stored. Each file is a checksum and then the result. */
export class Checkpoints {
  /** @param task Tells apart the several maps of one step. */
  constructor(
    private readonly folder: string,
    private readonly task: string,
  ) {}

  /** Undefined if there is none, or if it is damaged. */
  load(chunk: unknown): { result: unknown } | undefined {
    try {
      const bytes = readFileSync(this.#pathOf(chunk));
      const body = bytes.subarray(DIGEST_BYTES);
      return sha256(body).equals(bytes.subarray(0, DIGEST_BYTES))
        ? { result: deserialize(body) }
        : undefined;
    } catch {
      return undefined;
    }
  }

  save(chunk: unknown, result: unknown): void {
    const body = serialize(result);
    try {
      writeWhole(this.#pathOf(chunk), Buffer.concat([sha256(body), body]));
    } catch {
      // The step can finish without it. A full disk is reported when the entry is written.
    }
  }

  /** Named by the chunk itself, so that a release which cuts its chunks otherwise cannot mistake them. */
  #pathOf(chunk: unknown): string {
    return join(this.folder, sha256(serialize([this.task, chunk])).toString("hex"));
  }
}
