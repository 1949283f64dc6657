import { InputError } from "../base/errors.js";
import { readText } from "../base/text.js";
import { distinctRanges, type Range } from "../science/specimen/ranging.js";
import { linesOf } from "./range-text.js";
import { readRng, RNG_HEADER } from "./rng.js";
import { readRrng } from "./rrng.js";

export const RANGE_EXTENSIONS = [".rrng", ".rng"];
const LARGEST_FILE = 8 * 2 ** 20;

/** Reads a range file, each distinct range once. Its content tells its format. */
export function readRanges(path: string): { format: string; ranges: Range[] } {
  const source = readText(path, "a range file", LARGEST_FILE);
  const holds = (pattern: RegExp): boolean =>
    linesOf(source).some((line) => pattern.test(line.text));
  const place = { source: source.name };
  const format = holds(/^\[\s*(ions|ranges)\s*\]$/i)
    ? "rrng"
    : holds(RNG_HEADER)
      ? "rng"
      : undefined;
  if (!format) {
    throw new InputError(
      "this is no range file: RRNG has a [Ranges] section, and RNG starts with two counts.",
      place,
    );
  }
  const ranges = distinctRanges({ rrng: readRrng, rng: readRng }[format](source));
  if (ranges.length === 0) throw new InputError("no range in the file names an ion.", place);
  return { format, ranges };
}
