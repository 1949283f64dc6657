/** Work on ROIs whose columns and images never pass through the driver: workers leave parts, and other workers join them. */

import { InputError } from "../../base/errors.js";
import { once } from "../../base/once.js";
import { collected } from "../../base/rows.js";
import type { Part, Piece } from "../../engine/part.js";
import type { DatasetOptions, EntryWriter } from "../../engine/result.js";
import { readRows, rowBytesOf, widthOf, type Slot } from "../../engine/slot.js";
import type { StepContext, TaskFor } from "../../engine/step.js";
import { sum } from "../../science/math/statistics.js";
import { POSITION } from "../kinds/ions.js";
import type { RoiPlaces, Rois } from "../kinds/rois.js";
import { countIn, runsOf, type ChunkOfRows } from "./chunk-rows.js";
import { cutRois, triplesAt, type RoiWork } from "./chunks.js";
import type { ChunkResult, RoiValues } from "./columns.js";
import { joinPartsTask, type Joining, type Parts, type Target } from "./join-task.js";
import { StandIns } from "./stand-ins.js";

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

function readOnDemand(slots: StandIns["reserved"]): object {
  const [values, read] = [{}, new Map<string, unknown>()];
  for (const [name, { slot }] of slots) {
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
  shared: Parts,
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

/** Its ROIs are the step's input `rois`, and its task is one of `takingRows`. */
export interface StoredWork<Shared, Name extends string, In> extends Pick<
  RoiWork<Shared, unknown, In>,
  "shared" | "largestChunk" | "smallestChunk"
> {
  task: TaskFor<Shared, ChunkOfRows, ChunkResult<Name>, In>;
  images?: Record<string, DatasetOptions>;
  lists?: Record<string, DatasetOptions>;
}

/**
 * Stores what `roiColumns` would give. Images and lists come first, with each image's centre in `image_centre`.
 *
 * @param layOut Writes the table. Its `values` and `places` only stand for the columns: they may be appended, but hold nothing.
 * @returns What `layOut` returns, and the true values of the columns that it appended. Each is read when first asked for.
 */
export async function storeRoiColumns<
  Shared,
  Name extends string,
  In extends { rois: Rois },
  Out extends EntryWriter,
  T,
>(
  context: Context<In> & { output: Out },
  work: StoredWork<Shared, Name, NoInfer<In>>,
  layOut: (output: Out, values: RoiValues<Name>, places: RoiPlaces) => T,
): Promise<{ table: T; values: RoiValues<Name> }> {
  const [{ output }, { rois }] = [context, context.inputs];
  const { rows, coordinates } = cutRois({ ...work, rois });
  if (rows.length === 0) throw new InputError("there are no ROIs to work on.");
  const chunks = rows.map((own) => ({ radius: rois.radius, runs: runsOf(own) }));
  const size = ({ runs }: ChunkOfRows): number => countIn(runs);
  const makeParts = (): Promise<Part[]> =>
    collected(context.mapToParts(work.task, { shared: work.shared, chunks, unit: "ROIs", size }));

  let parts = await makeParts();
  const images = stackedTargets(output, parts, "images", work.images);
  const stacked = [...images, ...stackedTargets(output, parts, "lists", work.lists)];
  if (images.length > 0)
    for (const own of rows) output.append("image_centre", triplesAt(coordinates, own), POSITION);
  const [standIns, names] = [
    new StandIns(rois.rowCount),
    Object.keys(parts[0].pieces.values ?? {}),
  ];
  const values = Object.fromEntries(names.map((name) => [name, standIns.column(name)]));
  const writer = standIns.writerTo<Out>(output);
  const table = layOut(writer, values as RoiValues<Name>, standIns.places(rois.meta.layout));

  const columns = Array.from(standIns.reserved, ([name, { dataset, slot }]): Target =>
    names.includes(name)
      ? targetOf(dataset, slot, piecesOf(parts, "values", name))
      : { name, slot },
  );
  const joinings = joiningsOf(columns, stacked, rois.rowCount);
  const runs = new Uint32Array(sum(chunks.map((chunk) => chunk.runs.length)));
  chunks.reduce((first, chunk) => (runs.set(chunk.runs, first), first + chunk.runs.length), 0);
  const pathsOf = (): string[] => parts.map(({ path }) => path);
  for (let tries = 1; !(await join(context, { paths: pathsOf(), runs }, joinings)); tries++) {
    if (tries === MOST_TRIES)
      throw new Error(
        "its finished chunks were lost from the cache again and again. Check the disk",
      );
    parts = await makeParts();
  }
  return { table, values: readOnDemand(standIns.reserved) as RoiValues<Name> };
}
