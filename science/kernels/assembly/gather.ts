/**
 * Gathering a cloud from blocks of atoms. Each block's bounding box is cut into cells, and its atoms are sorted by z, y and
 * then x of their cells. So the atoms of a sphere lie in a few runs, one for each row of cells that it meets.
 */

import { CELLS_A_SIDE, GATHERED_BLOCK_WORDS } from "../layout";
import { add, all, held, loadAll, mul, ROUNDER, sub, total } from "./lanes";

const BLOCK_BYTES: usize = 4 * GATHERED_BLOCK_WORDS;
/** Within a block's entry. */
// prettier-ignore
const LOW = 0, HIGH = 16, CELLS_PER_NM = 32, STARTS = 48;
const CELLS: usize = CELLS_A_SIDE * CELLS_A_SIDE * CELLS_A_SIDE;

/** A box is taken as no thinner than this, in nm. */
const THINNEST: f32 = 0.001;
/** The cells of a sphere this much wider are searched, which is far more than rounding can misplace an atom. */
const MARGIN: f32 = 1.001;

/** For each set of lanes, the order of bytes that brings them to the front of a vector. */
const TO_FRONT = memory.data(16 * 16, 16);
for (let lanes: usize = 0; lanes < 16; lanes++) {
  for (let lane: usize = 0, to = TO_FRONT + 16 * lanes; lane < 4; lane++) {
    if (((lanes >> lane) & 1) === 0) continue;
    store<u32>(to, 0x03020100 + 0x04040404 * <u32>lane);
    to += 4;
  }
}

/** Whole cells, as integers, from offsets that are counted in cells. Anything outside the box goes to its edge. */
function cellsAt(offsets: v128, last: v128, rounder: v128): v128 {
  const whole = f32x4.floor(f32x4.pmin(last, f32x4.pmax(all(0), offsets)));
  return i32x4.sub(add(whole, rounder), rounder);
}

function writeBox(positions: usize, atoms: usize, cells: f32, block: usize): void {
  let low = v128.load(positions),
    high = low;
  for (let at = positions; at < positions + 12 * atoms; at += 12) {
    low = f32x4.pmin(low, v128.load(at));
    high = f32x4.pmax(high, v128.load(at));
  }
  const sides = f32x4.pmax(all(THINNEST), sub(high, low));
  v128.store(block, f32x4.replace_lane(low, 3, 0), LOW);
  v128.store(block, f32x4.replace_lane(high, 3, 0), HIGH);
  v128.store(block, f32x4.div(all(cells), sides), CELLS_PER_NM);
}

/**
 * Sorts a block's atoms into the rows at `target`, and writes its entry. Those of one cell keep their order, and with
 * `keepsOrder` the first cell is made to hold them all.
 * `positions` are x, y, z triples, with room for one float more; `types` are 16 bits each, and `scratch` as long.
 */
// prettier-ignore
export function sortIntoCells(
  positions: usize, types: usize, atoms: usize, scratch: usize, target: usize, stride: usize, block: usize, keepsOrder: bool,
): void {
  writeBox(positions, atoms, keepsOrder ? 0.5 : <f32>CELLS_A_SIDE, block);
  const low = v128.load(block, LOW), perNm = v128.load(block, CELLS_PER_NM), starts = block + STARTS;
  const last = held(all(<f32>(CELLS_A_SIDE - 1))), rounder = held(all(ROUNDER));
  const steps = held(i32x4(4, 4 * CELLS_A_SIDE, 4 * CELLS_A_SIDE * CELLS_A_SIDE, 0));
  // While atoms are counted, and then placed, cell c has the word after its own.
  memory.fill(starts, 0, 4 * (CELLS + 1));
  for (let atom: usize = 0; atom < atoms; atom++) {
    const parts = i16x8.mul(cellsAt(mul(sub(v128.load(positions + 12 * atom), low), perNm), last, rounder), steps);
    const cell = <usize>(i32x4.extract_lane(parts, 0) + i32x4.extract_lane(parts, 1) + i32x4.extract_lane(parts, 2));
    store<u16>(scratch + 2 * atom, cell);
    store<usize>(starts + cell, load<usize>(starts + cell, 4) + 4, 4);
  }
  store<usize>(starts, target);
  for (let at = starts; at < starts + 4 * CELLS; at += 4) {
    const bytes = load<usize>(at, 4);
    store<usize>(at, target, 4);
    target += bytes;
  }
  for (let atom: usize = 0; atom < atoms; atom++, positions += 12) {
    const next = starts + <usize>load<u16>(scratch + 2 * atom), to = load<usize>(next, 4);
    store<usize>(next, to + 4, 4);
    store<u32>(to, load<u32>(positions));
    store<u32>(to + stride, load<u32>(positions, 4));
    store<u32>(to + 2 * stride, load<u32>(positions, 8));
    store<f32>(to + 3 * stride, <f32>load<u16>(types + 2 * atom));
  }
}

function isReached(block: usize, centre: v128, reach: f32): bool {
  const nearest = f32x4.pmin(f32x4.pmax(centre, v128.load(block, LOW)), v128.load(block, HIGH));
  return total(mul(sub(nearest, centre), sub(nearest, centre))) <= reach * reach;
}

/** The atoms of all the blocks that a sphere meets. */
// prettier-ignore
export function atomsReached(blocks: usize, count: usize, x: f32, y: f32, z: f32, radius: f32): usize {
  let bytes: usize = 0;
  for (let block = blocks; block < blocks + BLOCK_BYTES * count; block += BLOCK_BYTES) {
    if (isReached(block, f32x4(x, y, z, 0), MARGIN * radius))
      bytes += load<usize>(block + 4 * CELLS, STARTS) - load<usize>(block, STARTS);
  }
  return bytes / 4;
}

/** The runs that a sphere meets in one block: for each, its first address and its end. There is room for four more. */
const RUNS = memory.data(8 * CELLS_A_SIDE * CELLS_A_SIDE + 32, 16);
const PLACES = memory.data(32, 16);

/** The squares of the distances from a coordinate to the cells `first`, and so on up to `first` + 3, along one axis. */
function squaredGaps(block: usize, axis: usize, coordinate: f32, first: i32): v128 {
  const perNm = loadAll(block + CELLS_PER_NM + 4 * axis);
  const own = mul(sub(all(coordinate), loadAll(block + LOW + 4 * axis)), perNm);
  const start = add(all(<f32>first), f32x4(0, 1, 2, 3));
  const gap = f32x4.div(sub(f32x4.pmin(f32x4.pmax(own, start), add(start, all(1))), own), perNm);
  return mul(gap, gap);
}

/** Lists the `RUNS`, and returns their end. Four rows of cells are taken at a time. */
// prettier-ignore
function listRuns(block: usize, x: f32, y: f32, z: f32, reach: f32): usize {
  const perNm = loadAll(block + CELLS_PER_NM), own = mul(sub(all(x), loadAll(block + LOW)), perNm);
  const last = held(all(<f32>(CELLS_A_SIDE - 1))), rounder = held(all(ROUNDER));
  let runs = RUNS;
  for (let layer = 0; layer < CELLS_A_SIDE; layer++) {
    const left = reach * reach - f32x4.extract_lane(squaredGaps(block, 2, z, layer), 0);
    for (let row = 0; left >= 0 && row < CELLS_A_SIDE; row += 4) {
      const rest = sub(all(left), squaredGaps(block, 1, y, row)), chord = mul(f32x4.sqrt(rest), perNm);
      const from = sub(own, chord), to = add(own, chord);
      const isMet = v128.and(f32x4.ge(to, all(0)), f32x4.le(from, all(<f32>CELLS_A_SIDE)));
      v128.store(PLACES, cellsAt(from, last, rounder));
      v128.store(PLACES, cellsAt(to, last, rounder), 16);
      for (let lanes = i32x4.bitmask(isMet); lanes; lanes &= lanes - 1, runs += 8) {
        const lane = ctz(lanes), starts = block + 4 * CELLS_A_SIDE * (CELLS_A_SIDE * layer + row + lane);
        store<usize>(runs, load<usize>(starts + 4 * load<usize>(PLACES + 4 * lane), STARTS));
        store<usize>(runs, load<usize>(starts + 4 * load<usize>(PLACES + 4 * lane, 16), STARTS + 4), 4);
      }
    }
  }
  return runs;
}

function toFront(values: v128, order: v128): v128 {
  return ASC_FEATURE_RELAXED_SIMD
    ? i8x16.relaxed_swizzle(values, order)
    : i8x16.swizzle(values, order);
}

/** Copies those of four atoms that are within the sphere and among the `lanes`. Returns where the next one goes. */
// prettier-ignore
function copyInside(
  at: usize, stride: usize, cx: v128, cy: v128, cz: v128, limit: v128, lanes: i32, to: usize, toStride: usize,
): usize {
  const x = sub(v128.load(at), cx), y = sub(v128.load(at + stride), cy), z = sub(v128.load(at + 2 * stride), cz);
  const inside = lanes & i32x4.bitmask(f32x4.le(add(add(mul(x, x), mul(y, y)), mul(z, z)), limit));
  const order = v128.load(TO_FRONT + 16 * <usize>inside);
  v128.store(to, toFront(x, order));
  v128.store(to + toStride, toFront(y, order));
  v128.store(to + 2 * toStride, toFront(z, order));
  v128.store(to + 3 * toStride, toFront(v128.load(at + 3 * stride), order));
  return to + 4 * <usize>popcnt(inside);
}

/** Copies the atoms within a sphere, as offsets from its centre, and returns their count. All rows have room for four more. */
// prettier-ignore
export function gather(
  blocks: usize, count: usize, stride: usize, x: f32, y: f32, z: f32, radius: f32, target: usize, targetStride: usize,
): usize {
  let to = target;
  for (let block = blocks; block < blocks + BLOCK_BYTES * count; block += BLOCK_BYTES) {
    if (!isReached(block, f32x4(x, y, z, 0), MARGIN * radius)) continue;
    const runsEnd = listRuns(block, x, y, z, MARGIN * radius);
    const cx = held(all(x)), cy = held(all(y)), cz = held(all(z)), limit = held(all(radius * radius));
    for (let run = RUNS; run < runsEnd; run += 8) {
      const end = load<usize>(run, 4);
      let at = load<usize>(run);
      for (; at + 16 < end; at += 16) to = copyInside(at, stride, cx, cy, cz, limit, 15, to, targetStride);
      to = copyInside(at, stride, cx, cy, cz, limit, (1 << <i32>((end - at) / 4)) - 1, to, targetStride);
    }
  }
  return (to - target) / 4;
}
