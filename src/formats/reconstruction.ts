import { extname } from "node:path";
import { InputError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { listed } from "../base/words.js";
import type { Reconstruction } from "./ions.js";
import { openPos } from "./pos.js";

const READERS = {
  pos: (path: string) => openPos(path, "pos"),
  epos: (path: string) => openPos(path, "epos"),
};

export type ReconstructionFormat = keyof typeof READERS;
export const RECONSTRUCTION_FORMATS = Object.keys(READERS) as ReconstructionFormat[];

/** The format that a file's extension stands for, in any case. */
function reconstructionFormatOf(path: string): ReconstructionFormat | undefined {
  return RECONSTRUCTION_FORMATS.find((format) => extname(path).toLowerCase() === `.${format}`);
}

export function openReconstruction(
  path: string,
  format = reconstructionFormatOf(path),
): Reconstruction {
  if (format) return READERS[format](path);
  const endings = listed(
    RECONSTRUCTION_FORMATS.map((name) => `.${name}`),
    "or",
  );
  throw new InputError(`the name of a reconstruction must end in ${endings}.`, {
    source: displayPath(path),
  });
}
