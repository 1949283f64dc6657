/** Groups of ROIs, such as poles and grains: finding them slab by slab, and joining the fragments across the faces. */

import { indicesBelow, PointBins, sortedByGroup } from "./point-bins.js";
import type { GatheredRois } from "./slabs.js";

/** The rows of the ROIs in each of `groups` groups. `numbers` has each ROI's group, counted from 1, or 0 for none. */
export function rowsByNumber(numbers: Uint32Array, groups: number): number[][] {
  const counts = new Uint32Array(groups + 1);
  for (let row = 0; row < numbers.length; row++) counts[numbers[row]]++;
  const rows = Array.from(counts.subarray(1), (count) => new Array<number>(count));
  for (let row = numbers.length - 1; row >= 0; row--)
    if (numbers[row] > 0) rows[numbers[row] - 1][--counts[numbers[row]]] = row;
  return rows;
}

/** The number of each ROI's group. */
export function numbersOfRows(
  groups: readonly { rows: readonly number[] }[],
  rois: number,
): Uint32Array {
  const numbers = new Uint32Array(rois);
  groups.forEach(({ rows }, index) => {
    for (let at = 0; at < rows.length; at++) numbers[rows[at]] = index + 1;
  });
  return numbers;
}

/** The rows of some groups, one after another. `flatMap` is slow over millions. */
export function rowsOfAll(groups: readonly { rows: readonly number[] }[]): number[] {
  const all: number[] = [];
  for (const { rows } of groups) for (let at = 0; at < rows.length; at++) all.push(rows[at]);
  return all;
}

/** Replaces each number n by `replacements[n]`, in place. */
export function renumber(numbers: Uint32Array, replacements: Uint32Array): Uint32Array {
  for (let row = 0; row < numbers.length; row++) numbers[row] = replacements[numbers[row]];
  return numbers;
}

/** The indices that have each key, in order. */
export function indicesByKey(keys: Float64Array): Map<number, number[]> {
  const indices = new Map<number, number[]>();
  for (let index = 0; index < keys.length; index++)
    if (!indices.get(keys[index])?.push(index)) indices.set(keys[index], [index]);
  return indices;
}

/** Sets that can be joined. Each is known by its lowest member. */
class DisjointSets {
  readonly #parents: Uint32Array;

  constructor(count: number) {
    this.#parents = indicesBelow(count);
  }

  rootOf(member: number): number {
    const parents = this.#parents;
    while (parents[member] !== member) member = parents[member] = parents[parents[member]];
    return member;
  }

  areJoined(a: number, b: number): boolean {
    return this.#parents[a] === this.#parents[b] || this.rootOf(a) === this.rootOf(b);
  }

  join(a: number, b: number): void {
    const first = this.rootOf(a);
    const second = this.rootOf(b);
    this.#parents[Math.max(first, second)] = Math.min(first, second);
  }
}

type Likeness = (a: number, b: number) => boolean;

/** The points of each bin that the others are gathered around. Those of bin b lie from `firsts[b]` up to `firsts[b + 1]`. */
interface Leaders {
  leaders: Uint32Array;
  firsts: Uint32Array;
}

function gatherBin(
  bins: PointBins,
  bin: number,
  { leaders, firsts }: Leaders,
  sets: DisjointSets,
  alike: Likeness,
): void {
  const { starts, members } = bins;
  let count = firsts[bin];
  for (let at = starts[bin]; at < starts[bin + 1]; at++) {
    let leader = firsts[bin];
    while (leader < count && !alike(members[at], leaders[leader])) leader++;
    if (leader < count) sets.join(members[at], leaders[leader]);
    else leaders[count++] = members[at];
  }
  firsts[bin + 1] = count;
}

function joinToEarlier(
  bins: PointBins,
  bin: number,
  { leaders, firsts }: Leaders,
  sets: DisjointSets,
  alike: Likeness,
): void {
  for (const near of bins.before(bin)) {
    for (let here = firsts[bin]; here < firsts[bin + 1]; here++) {
      for (let there = firsts[near]; there < firsts[near + 1]; there++) {
        const a = leaders[here];
        const b = leaders[there];
        if (!sets.areJoined(a, b) && alike(a, b)) sets.join(a, b);
      }
    }
  }
}

/**
 * Joins points that are alike and lie in touching bins. The points of one bin are first gathered around leaders, and
 * only leaders are compared, so dense points cost no more than sparse ones. A bin's leaders depend on that bin alone.
 */
function connect(bins: PointBins, alike: Likeness): { sets: DisjointSets; leaders: Uint32Array } {
  const sets = new DisjointSets(bins.members.length);
  const found = {
    leaders: new Uint32Array(bins.members.length),
    firsts: new Uint32Array(bins.count + 1),
  };
  for (let bin = 0; bin < bins.count; bin++) gatherBin(bins, bin, found, sets, alike);
  for (let bin = 0; bin < bins.count; bin++) joinToEarlier(bins, bin, found, sets, alike);
  return { sets, leaders: found.leaders.subarray(0, found.firsts[bins.count]) };
}

/** What one slab holds of the groups. */
export interface Fragments<Summary> {
  /** Its own ROIs, as triples: a first row, the row after the last, and the fragment of all those between. */
  runs: Uint32Array;
  /** For each fragment. */
  summaries: Summary[];
  /** Pairs of a fragment and of the row of an ROI beyond the slab's face that it is joined to. */
  links: Uint32Array;
}

/**
 * Groups the ROIs of a slab, which must have a margin above. Its bins say which ROIs are neighbours.
 * @param alike Takes indices into `rois`, as `summarize` does.
 */
export function fragmentsOf<Summary>(
  rois: GatheredRois,
  alike: Likeness,
  summarize: (members: Uint32Array) => Summary,
): Fragments<Summary> {
  const { sets, leaders } = connect(new PointBins(rois.centres(), rois.slab.side), alike);
  const own = rois.own();
  const [runs, fragmentOf] = [[] as number[], new Uint32Array(own.length)];
  const ofRoot = new Int32Array(rois.count).fill(-1);
  let count = 0;
  for (let at = 0; at < own.length; at++) {
    const root = sets.rootOf(own[at]);
    if (ofRoot[root] < 0) ofRoot[root] = count++;
    fragmentOf[at] = ofRoot[root];
    const row = rois.rows[own[at]];
    if (at > 0 && fragmentOf[at - 1] === fragmentOf[at] && runs[runs.length - 2] === row)
      runs[runs.length - 2]++;
    else runs.push(row, row + 1, fragmentOf[at]);
  }
  const links: number[] = [];
  for (let at = 0; at < leaders.length; at++) {
    if (rois.isOwn(leaders[at])) continue;
    const fragment = ofRoot[sets.rootOf(leaders[at])];
    if (fragment >= 0) links.push(fragment, rois.rows[leaders[at]]);
  }
  const { starts, members } = sortedByGroup(fragmentOf, count);
  for (let at = 0; at < members.length; at++) members[at] = own[members[at]];
  const summaries = Array.from({ length: count }, (_, fragment) =>
    summarize(members.subarray(starts[fragment], starts[fragment + 1])),
  );
  return { runs: new Uint32Array(runs), summaries, links: new Uint32Array(links) };
}

export interface Groups<Summary> {
  /** Each ROI's group, counted from 1 in the order of the groups' first rows, or 0. */
  numbers: Uint32Array;
  /** For each group, those of its fragments. */
  summaries: Summary[][];
}

/** Numbers a slab's fragments from `offset + 1` on, at their ROIs' rows. Returns the first row of each. */
function place({ runs }: Fragments<unknown>, offset: number, numbers: Uint32Array) {
  const firstRows: number[] = [];
  for (let at = 0; at < runs.length; at += 3) {
    const fragment = runs[at + 2];
    for (let row = runs[at]; row < runs[at + 1]; row++) numbers[row] = offset + fragment + 1;
    if (fragment === firstRows.length) firstRows.push(runs[at]);
  }
  return firstRows;
}

/** The groups of a table of `rowCount` ROIs. They are the same wherever the slabs were cut. */
export async function joinFragments<Summary>(
  slabs: AsyncIterable<Fragments<Summary>>,
  rowCount: number,
): Promise<Groups<Summary>> {
  const numbers = new Uint32Array(rowCount);
  const fragments: { firstRow: number; summary: Summary }[] = [];
  const faces: { offset: number; links: Uint32Array }[] = [];
  for await (const slab of slabs) {
    faces.push({ offset: fragments.length, links: slab.links });
    place(slab, fragments.length, numbers).forEach((firstRow, fragment) =>
      fragments.push({ firstRow, summary: slab.summaries[fragment] }),
    );
  }
  const sets = new DisjointSets(fragments.length);
  for (const { offset, links } of faces)
    for (let at = 0; at < links.length; at += 2)
      sets.join(offset + links[at], numbers[links[at + 1]] - 1);

  const [groupOf, summaries] = [new Uint32Array(fragments.length + 1), [] as Summary[][]];
  const order = [...fragments.keys()].sort((a, b) => fragments[a].firstRow - fragments[b].firstRow);
  for (const fragment of order) {
    const group = (groupOf[sets.rootOf(fragment) + 1] ||= summaries.push([]));
    groupOf[fragment + 1] = group;
    summaries[group - 1].push(fragments[fragment].summary);
  }
  return { numbers: renumber(numbers, groupOf), summaries };
}
