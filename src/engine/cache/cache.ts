import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { causeOf, InputError } from "../../base/errors.js";
import { displayPath, syncFile } from "../../base/files.js";
import { hdf5 } from "../../base/hdf5.js";
import { VERSION } from "../../base/package.js";
import type { Summary } from "../step.js";
import { readRecord, withEntries, type Entry, type EntryAddress } from "./entry.js";
import { EntryWriter } from "./entry-writer.js";
import { keyOf, type KeyParts } from "./key.js";

export const DEFAULT_CACHE = join(".apxtal", "cache");

export type Lookup =
  | { state: "found"; address: EntryAddress }
  | { state: "absent" }
  | { state: "damaged"; path: string; cause: string };

/** How to make an entry. */
export interface Recipe {
  parts: KeyParts;
  type: string;
  /** `scratch` is a folder of its own, removed afterwards. */
  write(output: EntryWriter, scratch: string): Promise<void>;
  summarize(result: Entry): Summary;
}

/** A folder of results by key. It needs no locks: an entry appears whole, by a rename, or not at all. */
export class Cache {
  readonly folder: string;

  constructor(folder: string) {
    this.folder = resolve(folder);
  }

  /** Makes the folder, so that a bad path is reported before any work is done. */
  create(): void {
    try {
      for (const part of ["entries", "work"])
        mkdirSync(join(this.folder, part), { recursive: true });
    } catch (error) {
      const message = `cannot hold the cache: ${causeOf(error)}. Choose another folder with --cache.`;
      throw new InputError(message, { source: displayPath(this.folder) });
    }
  }

  pathOf(key: string): string {
    return join(this.folder, "entries", `${key}.h5`);
  }

  /** Finds an entry, and checks its data against its checksums. */
  async lookup(key: string): Promise<Lookup> {
    const path = this.pathOf(key);
    if (!existsSync(path)) return { state: "absent" };
    try {
      const address = { path, record: await readRecord(path) };
      if (address.record.provenance.key !== key) throw new Error("it belongs to another key");
      await withEntries({ address }, (open) => open.address.verify());
      return { state: "found", address };
    } catch (error) {
      return { state: "damaged", path, cause: causeOf(error) };
    }
  }

  /** Writes an entry aside, syncs it and renames it into place. A failure leaves nothing behind. */
  async store(recipe: Recipe): Promise<EntryAddress> {
    const key = keyOf(recipe.parts);
    const open = await hdf5();
    const scratch = mkdtempSync(join(this.folder, "work", `${key.slice(0, 12)}-`));
    try {
      const aside = join(scratch, "entry.part");
      const file = open(aside, "w");
      let record;
      try {
        const output = new EntryWriter(file, recipe.type);
        await recipe.write(output, scratch);
        const created = new Date().toISOString();
        const provenance = { key, parts: recipe.parts, apxtal: VERSION, created };
        record = output.finish(provenance, (result) => recipe.summarize(result));
      } finally {
        file.close();
      }
      syncFile(aside);
      renameSync(aside, this.pathOf(key));
      return { path: this.pathOf(key), record };
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  }
}
