/** What the readers of range files share. */

import { InputError } from "../base/errors.js";
import { parseDecimal, type SourceText } from "../base/text.js";
import { quote } from "../base/words.js";
import {
  addAtoms,
  elementSymbol,
  formulaOf,
  parseFormula,
  type Composition,
} from "../science/crystal/elements.js";
import type { IonType } from "../science/specimen/ranging.js";

/** A line that says something: neither blank nor a comment. */
export class Line {
  constructor(
    private readonly source: SourceText,
    private readonly index: number,
    readonly text: string,
  ) {}

  get words(): string[] {
    return this.text.split(/\s+/);
  }

  error(message: string, part?: string): InputError {
    return new InputError(message, this.source.placeOnLine(this.index, part));
  }

  /** Range files follow the locale of the computer that wrote them, and never group thousands. */
  number(word: string | undefined, what: string): number {
    if (word === undefined) throw this.error(`${what} is missing.`);
    const value = parseDecimal(word.replace(",", "."));
    if (value === undefined)
      throw this.error(`${what} must be a number, not ${quote(word)}.`, word);
    return value;
  }

  count(word: string | undefined, what: string): number {
    const value = this.number(word, what);
    if (Number.isInteger(value) && value >= 0) return value;
    throw this.error(`${what} must be a whole number, not ${quote(word ?? "")}.`, word);
  }

  interval(
    lowWord: string | undefined,
    highWord: string | undefined,
  ): { low: number; high: number } {
    const low = this.number(lowWord, "the range's lower end");
    const high = this.number(highWord, "the range's upper end");
    if (low > high) throw this.error(`the range runs backwards, from ${low} to ${high}.`, lowWord);
    return { low, high };
  }
}

export function linesOf(source: SourceText): Line[] {
  return source.lines
    .map((text, index) => new Line(source, index, text.replace(/(^|\s)#.*/, "").trim()))
    .filter((line) => line.text !== "");
}

/**
 * The ion made of these parts, each an element, a formula or just a label. Undefined if there are none.
 * A formula is tried before another case of a symbol, since "CO" is not cobalt.
 */
export function ionOf(parts: readonly (readonly [string, number])[]): IonType | undefined {
  const present = parts.filter(([, count]) => count > 0);
  if (present.length === 0) return undefined;
  const composition: Composition = {};
  let labels = "";
  for (const [name, count] of present) {
    const formula = parseFormula(name) ?? parseFormula(elementSymbol(name) ?? "");
    if (!formula) labels += count === 1 ? name : `${name}${count}`;
    for (const [element, each] of Object.entries(formula ?? {}))
      addAtoms(composition, element, each * count);
  }
  return { name: formulaOf(composition) + labels, composition };
}
