/** Tables by column name, and their columns as the page takes them. */

import { InputError } from "../../base/errors.js";
import type { Rows } from "../../base/rows.js";
import { grouped, quote, rounded, suggest } from "../../base/words.js";
import { rowCount, type Column, type ColumnSpec, type Table } from "../../formats/table.js";
import type { Packed } from "../../page/model.js";
import { Random } from "../../science/math/random.js";
import type { Vector } from "../../science/math/vector.js";
import type { GrainColumn } from "../kinds/grains.js";
import type { LabelledPoleColumn } from "../kinds/poles.js";
import type { ScoresData } from "../kinds/scores.js";
import type { TableReader } from "../kinds/table.js";

/** More points than this only overlap, and make a saved SVG slow to open. */
export const MOST_POINTS = 4000;

/**
 * A table on a port that takes any table. `Name` are the columns that the report looks for, any of which it may
 * lack. Only `column` takes the names that users give.
 */
export class Sheet<Name extends string = string> {
  #rows?: number[];

  /** @param name That of its input, for errors. */
  constructor(
    readonly name: string,
    readonly table: Table,
  ) {}

  get rows(): number[] {
    if (this.#rows) return this.#rows;
    const [rows, count] = [[] as number[], rowCount(this.table)];
    for (let row = 0; row < count; row++) rows.push(row);
    return (this.#rows = rows);
  }

  has(name: Name): boolean {
    return this.table.some((column) => column.name === name);
  }

  column(name: string): Column {
    const found = this.table.find((column) => column.name === name);
    if (found) return found;
    const advice = suggest(
      name,
      this.table.map((column) => column.name),
    );
    throw new InputError(`the input "${this.name}" has no column ${quote(name)}. ${advice}`);
  }

  /** A column that the table lacks counts as empty. */
  values(name: Name): Column["values"] {
    return this.has(name) ? this.column(name).values : new Float32Array(this.rows.length).fill(NaN);
  }

  /** A cell of text, or undefined if it is empty. */
  label(name: Name, row: number): string | undefined {
    return this.has(name) ? this.column(name).labels?.[this.column(name).values[row]] : undefined;
  }

  triples(names: readonly Name[]): (row: number) => Vector {
    const [a, b, c] = names.map((name) => this.values(name));
    return (row) => [a[row], b[row], c[row]];
  }
}

/** A stored table, or some of its rows. A column is read when it is first asked for. */
export function sheetOf(name: string, stored: TableReader, rows?: Rows): Sheet {
  const table = stored.meta.columns.map((spec) => {
    let values: Column["values"] | undefined;
    return {
      ...spec,
      get values() {
        return (values ??= stored.read(spec.name, rows?.[0], rows?.[1]));
      },
    };
  });
  return new Sheet(name, table);
}

export type RoiSheet = Sheet<keyof ScoresData>;
export type PoleSheet = Sheet<LabelledPoleColumn>;
export type GrainSheet = Sheet<GrainColumn>;

/** At most `most` rows in their order, each as likely as any other, and for one `stream` the same ones every time. */
export function sample(rows: readonly number[], most: number, stream = 0): number[] {
  const random = new Random(1, stream);
  let wanted = most;
  return rows.filter(
    (_, index) => random.uniform() * (rows.length - index) < wanted && wanted-- > 0,
  );
}

/** The sentence that owns up to a sample, with a space before it. Empty if nothing was left out. */
export function sampleNote(shown: number, all: number, noun: string): string {
  return shown < all
    ? ` Thinned: a random ${grouped(shown)} of ${grouped(all)} ${noun} are drawn.`
    : "";
}

/** Five digits are finer than any screen, and keep the JSON short. */
export const short = (value: number): number => rounded(value, 5);

export const pick = (values: ArrayLike<number>, rows: readonly number[]): number[] =>
  rows.map((row) => short(values[row]));

const PACKED_TYPES = { 1: "uint8", 2: "uint16", 4: "float32", 8: "float64" } as const;

/** One array, or its parts in order. */
export function pack(...parts: (Uint8Array | Uint16Array | Float32Array | Float64Array)[]): Packed {
  const bytes = parts.map((part) => new Uint8Array(part.buffer, part.byteOffset, part.byteLength));
  return {
    type: PACKED_TYPES[parts[0].BYTES_PER_ELEMENT as keyof typeof PACKED_TYPES],
    bytes: Buffer.concat(bytes).toString("base64"),
  };
}

const SYMBOLS: Partial<Record<string, string>> = { degree: "°", "nm^3": "nm³" };

/** A column's name with its unit, which makes the ending _deg needless. */
export function labelOf({ name, units }: Pick<ColumnSpec, "name" | "units">): string {
  const shown = name.replace(/^kappa/, "κ");
  return units ? `${shown.replace(/_deg$/, "")} (${SYMBOLS[units] ?? units})` : shown;
}

/** The rows of each key, in order of first appearance. */
export function groupBy<Key>(
  rows: readonly number[],
  keyOf: (row: number) => Key,
): Map<Key, number[]> {
  const groups = new Map<Key, number[]>();
  for (const row of rows) {
    const key = keyOf(row);
    if (!groups.get(key)?.push(row)) groups.set(key, [row]);
  }
  return groups;
}
