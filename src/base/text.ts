/** The one place where the bytes of a text input become lines. */

import { isUtf8 } from "node:buffer";
import { readFileSync, statSync } from "node:fs";
import { causeOf, InputError, type Place } from "./errors.js";
import { displayPath } from "./files.js";

/** Decoded text with `\n` line ends, which can say where an offset lies. */
export class SourceText {
  readonly text: string;
  readonly lines: readonly string[];
  readonly #lineStarts: number[] = [];

  constructor(
    readonly name: string,
    text: string,
  ) {
    this.text = text.replace(/\r+\n|\r/g, "\n");
    this.lines = this.text.split("\n");
    let start = 0;
    for (const line of this.lines) {
      this.#lineStarts.push(start);
      start += line.length + 1;
    }
  }

  placeAt(offset: number, length = 1): Place {
    let [low, high] = [0, this.#lineStarts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.#lineStarts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    const column = offset - this.#lineStarts[low] + 1;
    return { source: this.name, line: low + 1, column, length, excerpt: this.lines[low] };
  }

  /** The place of `part` on the line of this index (from 0), or of the whole line. */
  placeOnLine(index: number, part = this.lines[index].trim()): Place {
    const column = Math.max(0, this.lines[index].indexOf(part));
    return this.placeAt(this.#lineStarts[index] + column, part.length);
  }
}

/** UTF-16 shows in a byte-order mark, or in the zero half of its first ASCII characters. */
function utf16Kind(bytes: Uint8Array): string | undefined {
  const [a, b, c, d] = bytes;
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0 && c > 0 && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0 && c === 0 && d > 0)) return "utf-16be";
  return undefined;
}

/** A line pasted in from another program can be in another encoding than the rest, so each is judged alone. */
function decodeByLine(bytes: Buffer): string {
  const [utf8, legacy] = [new TextDecoder("utf-8"), new TextDecoder("windows-1252")];
  const lines = bytes
    .toString("latin1")
    .split(/(?<=[\r\n])/)
    .map((line) => Buffer.from(line, "latin1"));
  return lines.map((line) => (isUtf8(line) ? utf8 : legacy).decode(line)).join("");
}

/** Reads UTF-8 and UTF-16, with or without a mark, and takes anything else as Windows-1252. */
function decodeText(bytes: Buffer, name: string): SourceText {
  const encoding = utf16Kind(bytes) ?? (isUtf8(bytes) ? "utf-8" : undefined);
  const text = encoding ? new TextDecoder(encoding).decode(bytes) : decodeByLine(bytes);
  if (text.includes("\0")) throw new InputError("this is binary data, not text.", { source: name });
  if (text.trim() === "") throw new InputError("the file is empty.", { source: name });
  // Programs of the DOS era end a file with Ctrl-Z.
  return new SourceText(name, text.endsWith("\x1a") ? text.slice(0, -1) : text);
}

/** Reads a text file of at most `limit` bytes. `what` names it in errors: "a range file". */
export function readText(path: string, what: string, limit: number): SourceText {
  const source = displayPath(path);
  let bytes: Buffer | undefined;
  try {
    if (statSync(path).size <= limit) bytes = readFileSync(path);
  } catch (error) {
    throw new InputError(`cannot be read as ${what}: ${causeOf(error)}.`, { source });
  }
  if (!bytes) {
    throw new InputError(`too large for ${what}: the limit is ${limit / 2 ** 20} MiB.`, { source });
  }
  return decodeText(bytes, source);
}

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** A finite number in decimal notation, or undefined. `Number` would also take "", "0x10" and "Infinity". */
export function parseDecimal(text: string): number | undefined {
  const value = DECIMAL.test(text) ? Number(text) : NaN;
  return Number.isFinite(value) ? value : undefined;
}
