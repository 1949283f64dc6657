/** Work on ROIs whose columns and images never pass through the driver: workers leave parts, and other workers join them. */

import { InputError } from "../../base/errors.js";
import { once } from "../../base/once.js";
import type { Part, Piece } from "../../engine/part.js";
import type { DatasetOptions, EntryWriter } from "../../engine/result.js";
import { readRows, rowBytesOf, widthOf, type Slot } from "../../engine/slot.js";
import type { StepContext } from "../../engine/step.js";
import { sum } from "../../science/math/statistics.js";
import { POSITION } from "../kinds/ions.js";
import { chunkRois, workOn, type RoiChunk, type RoiWork } from "./chunks.js";
import type { ChunkResult, RoiValues } from "./columns.js";
import { joinPartsTask, type Joining, type Target } from "./join-task.js";

/** A task joins all columns of a small table, and otherwise this many: each opens every part, and holds its columns whole. */
const COLUMNS_A_TASK = [
  { fromRows: 2 ** 20, columns: 1 },
  { fromRows: 4096, columns: 3 },
];
/** About what one thread reads, checks, writes and hashes in a second. It only decides whether a cluster is worth the wait. */
const JOINED_BYTES_A_SECOND = 3e8;
/** Parts are lost when another run of the same step ends first, or to a damaged disk. */
const MOST_TRIES = 3;

type Context<In> = Pick<StepContext<unknown, In>, "map" | "mapToParts" | "inputs" | "output">;

const piecesOf = (parts: readonly Part[], group: string, name: string): (Piece | undefined)[] =>
  parts.map(({ pieces }) => pieces[group]?.[name]);

function targetOf(name: string, slot: Slot, pieces: (Piece | undefined)[]): Target {
  const places = new Float64Array(2 * pieces.length);
  pieces.forEach((piece, part) => {
    if (piece?.[1] !== slot.type) throw new Error(`the chunks disagree on the dataset "${name}"`);
    places[2 * part] = piece[0];
    places[2 * part + 1] = piece[2];
  });
  return { name, slot, pieces: places };
}

/** Reserves the images or the lists, in the order in which the task gives them. */
function stackedTargets(
  output: EntryWriter,
  parts: readonly Part[],
  group: "images" | "lists",
  options: Record<string, DatasetOptions> = {},
): Target[] {
  return Object.entries(parts[0].pieces[group] ?? {}).map(([name, [, type]]) => {
    const pieces = piecesOf(parts, group, name);
    const rows = sum(pieces.map((piece) => piece?.[2] ?? 0)) / widthOf(options[name] ?? {});
    return targetOf(name, output.reserve(name, { ...options[name], type, rows }), pieces);
  });
}

/** A writer that reserves a column where it is handed that column's stand-in. */
function reserving(output: EntryWriter, parts: readonly Part[], rows: number) {
  const names = Object.keys(parts[0].pieces.values ?? {});
  const standIns = new Map<unknown, string>();
  // They are never written, so they can share their zeros, and those take no memory.
  const { buffer } = new Float64Array(rows);
  for (const name of names) standIns.set(new Float64Array(buffer), name);
  const [columns, slots] = [[] as Target[], new Map<string, Slot>()];
  const writer: EntryWriter = {
    meta: null,
    append(dataset, data, options) {
      const name = standIns.get(data);
      if (name === undefined) {
        output.append(dataset, data, options);
        return;
      }
      const slot = output.reserve(dataset, { ...options, type: "Float64Array", rows });
      columns.push(targetOf(dataset, slot, piecesOf(parts, "values", name)));
      slots.set(name, slot);
    },
    appendFile: (part) => output.appendFile(part),
    reserve: (name, shape) => output.reserve(name, shape),
    vouch: (name, sha256) => output.vouch(name, sha256),
    discard: (name) => output.discard(name),
  };
  const values = Object.fromEntries([...standIns].map(([array, name]) => [name, array]));
  return { writer, values, columns, slots };
}

function readOnDemand(slots: ReadonlyMap<string, Slot>): object {
  const [values, read] = [{}, new Map<string, unknown>()];
  for (const [name, slot] of slots) {
    const get = (): unknown => once(read, name, () => readRows(slot, 0, slot.rows));
    Object.defineProperty(values, name, { get });
  }
  return values;
}

function joiningsOf(columns: Target[], stacked: Target[], rows: number): Joining[] {
  const each = COLUMNS_A_TASK.find(({ fromRows }) => rows >= fromRows)?.columns ?? columns.length;
  const joinings: Joining[] = stacked.map((target) => ({ stacked: target }));
  for (let first = 0; first < columns.length; first += each)
    joinings.push({ columns: columns.slice(first, first + each) });
  return joinings;
}

const targetsOf = (joining: Joining): Target[] =>
  "columns" in joining ? joining.columns : [joining.stacked];
const bytesIn = (joining: Joining): number =>
  sum(targetsOf(joining).map(({ slot }) => slot.rows * rowBytesOf(slot)));

/** False if parts were lost. */
async function join<In>(
  { map, output }: Context<In>,
  shared: { paths: string[]; rows: Uint32Array },
  chunks: Joining[],
): Promise<boolean> {
  const machine = { anyOne: sum(chunks.map(bytesIn)) / JOINED_BYTES_A_SECOND };
  const work = { shared, chunks, unit: "bytes", size: bytesIn, checkpoint: false, machine };
  let [index, isWhole] = [0, true];
  for await (const checksums of map(joinPartsTask, work)) {
    const targets = targetsOf(chunks[index++]);
    checksums?.forEach((sha256, at) => output.vouch(targets[at].name, sha256));
    isWhole &&= checksums !== undefined;
  }
  return isWhole;
}

export interface StoredWork<Shared, Name extends string, In> extends RoiWork<
  Shared,
  ChunkResult<Name>,
  In
> {
  images?: Record<string, DatasetOptions>;
  lists?: Record<string, DatasetOptions>;
}

/**
 * Stores what `roiColumns` would give. Images and lists come first, with each image's centre in `image_centre`.
 *
 * @param layOut Writes the table. Its `values` only stand for the columns: they may be appended, but hold no results.
 * @returns What `layOut` returns, and the true values of the columns that it appended. Each is read when first asked for.
 */
export async function storeRoiColumns<Shared, Name extends string, In, Out extends EntryWriter, T>(
  context: Context<In> & { output: Out },
  work: StoredWork<Shared, Name, NoInfer<In>>,
  layOut: (output: Out, values: RoiValues<Name>) => T,
): Promise<{ table: T; values: RoiValues<Name> }> {
  const { output } = context;
  const { rows: rowsByChunk, chunks } = chunkRois(work);
  if (chunks.length === 0) throw new InputError("there are no ROIs to work on.");
  async function makeParts(): Promise<Part[]> {
    const parts: Part[] = [];
    // A checkpoint only names its part, and so is small whatever the part holds.
    const all = { ...workOn(work, chunks), checkpoint: true };
    for await (const part of context.mapToParts<Shared, RoiChunk>(work.task, all)) parts.push(part);
    return parts;
  }

  let parts = await makeParts();
  const images = stackedTargets(output, parts, "images", work.images);
  const stacked = [...images, ...stackedTargets(output, parts, "lists", work.lists)];
  if (images.length > 0)
    for (const { centres } of chunks) output.append("image_centre", centres, POSITION);
  const rows = new Uint32Array(work.rois.rowCount);
  rowsByChunk.reduce((first, own) => (rows.set(own, first), first + own.length), 0);
  const { writer, values, columns, slots } = reserving(output, parts, rows.length);
  const table = layOut(writer as Out, values as RoiValues<Name>);

  const joinings = joiningsOf(columns, stacked, rows.length);
  const pathsOf = (): string[] => parts.map(({ path }) => path);
  for (let tries = 1; !(await join(context, { paths: pathsOf(), rows }, joinings)); tries++) {
    if (tries === MOST_TRIES)
      throw new Error(
        "its finished chunks were lost from the cache again and again. Check the disk",
      );
    parts = await makeParts();
  }
  return { table, values: readOnDemand(slots) as RoiValues<Name> };
}
