/** RRNG: an INI file whose [Ranges] section has lines such as `Range1=26.8 27.2 Vol:0.0166 Al:1 Color:33FFFF`. */

import { InputError } from "../base/errors.js";
import type { SourceText } from "../base/text.js";
import { counted, quote } from "../base/words.js";
import type { Range } from "../science/specimen/ranging.js";
import { ionOf, linesOf, type Line } from "./range-text.js";

/** Undefined for a range that names no ion, as is used to mark background. */
function readRange(line: Line, value: string): Range | undefined {
  const [low, high, ...fields] = value.replace(/\s*:\s*/g, ":").split(/\s+/);
  const interval = line.interval(low, high);
  const parts: [string, number][] = [];
  let name: string | undefined;
  let inName = false;
  for (const field of fields) {
    const colon = field.indexOf(":");
    if (colon < 0 && inName) {
      name = `${name ?? ""} ${field}`;
      continue;
    }
    if (colon < 1) throw line.error(`${quote(field)} should be a pair such as Al:1.`, field);
    const [key, text] = [field.slice(0, colon), field.slice(colon + 1)];
    inName = /^name$/i.test(key);
    if (inName) name = text;
    else if (!/^(vol|colou?r)$/i.test(key))
      parts.push([key, line.count(text, `the count of ${quote(key)}`)]);
  }
  const ion = ionOf(parts) ?? (name ? ionOf([[name, 1]]) : undefined);
  return ion && { ...interval, name: name || ion.name, composition: ion.composition };
}

export function readRrng(source: SourceText): Range[] {
  const ranges: (Range | undefined)[] = [];
  let section = "";
  let declared: { line: Line; count: number } | undefined;
  for (const line of linesOf(source)) {
    const heading = /^\[(.*)\]$/.exec(line.text);
    if (heading) section = heading[1].trim().toLowerCase();
    if (heading || section !== "ranges" || line.text.startsWith(";")) continue;
    const pair = /^(number|range\s*\d*)\s*=\s*(.*)$/i.exec(line.text);
    if (!pair) throw line.error("expected a line such as Range1=26.8 27.2 Al:1.");
    if (/^number$/i.test(pair[1]))
      declared = { line, count: line.count(pair[2], "the number of ranges") };
    else ranges.push(readRange(line, pair[2]));
  }
  if (declared && declared.count > ranges.length) {
    const found = `${counted(declared.count, "range")} are announced, but the file holds ${ranges.length}`;
    throw declared.line.error(`${found}. It is truncated, or this number needs correcting.`);
  }
  if (ranges.length === 0)
    throw new InputError("there are no ranges under [Ranges].", { source: source.name });
  return ranges.filter((range) => range !== undefined);
}
