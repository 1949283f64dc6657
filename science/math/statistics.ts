/** From so many values on, a quantile is first bracketed in a sample. Its fraction there has an error of at most 0.008. */
const BRACKET = { fromValues: 2 ** 16, sample: 4096, margin: 0.04 };

/** The finite values from `low` to `high`, with the count of all finite ones and of those below. */
function valuesBetween(values: ArrayLike<number>, low: number, high: number) {
  const room = new Float64Array(values.length);
  let [kept, under, over] = [0, 0, 0];
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (!Number.isFinite(value)) continue;
    // Without a branch, which half of the values would mislead.
    const isUnder = Number(value < low);
    const isOver = Number(value > high);
    under += isUnder;
    over += isOver;
    room[kept] = value;
    kept += 1 - isUnder - isOver;
  }
  return { within: room.subarray(0, kept), under, count: under + kept + over };
}

/** Undefined if it does not lie from `low` to `high`. */
function quantileBetween(
  values: ArrayLike<number>,
  fraction: number,
  low: number,
  high: number,
): number | undefined {
  const { within, under, count } = valuesBetween(values, low, high);
  const position = fraction * (count - 1);
  const [first, last] = [Math.floor(position) - under, Math.ceil(position) - under];
  if (first < 0 || last >= within.length) return undefined;
  const below = selectRank(within, first);
  const above = last > first ? selectRank(within.subarray(last), 0) : below;
  return below + (position % 1) * (above - below);
}

/** The value below which a fraction of the finite values lie, interpolated. NaN if there are none. */
export function quantile(values: ArrayLike<number>, fraction: number): number {
  if (values.length >= BRACKET.fromValues) {
    const sample = spreadIndices(values.length, BRACKET.sample).map((at) => values[at]);
    const end = (at: number, beyond: number): number =>
      at > 0 && at < 1 ? quantile(sample, at) : beyond;
    const [low, high] = [
      end(fraction - BRACKET.margin, -Infinity),
      end(fraction + BRACKET.margin, Infinity),
    ];
    const found = quantileBetween(values, fraction, low, high);
    if (found !== undefined) return found;
  }
  return quantileBetween(values, fraction, -Infinity, Infinity) ?? NaN;
}

export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  // Iterating is slow where arrays of several kinds pass, so the usual two have loops of their own.
  if (Array.isArray(values))
    for (let at = 0; at < values.length; at++) total += values[at] as number;
  else if (values instanceof Float64Array)
    for (let at = 0; at < values.length; at++) total += values[at];
  else for (const value of values) total += value;
  return total;
}

/** The item with the highest score; the first of equals. */
export function highest<T>(items: readonly T[], score: (item: T) => number): T {
  let best = items[0];
  let most = -Infinity;
  if (items.length === 1) return best;
  for (let at = 0; at < items.length; at++) {
    const item = items[at];
    const value = score(item);
    if (!(value > most)) continue;
    best = item;
    most = value;
  }
  return best;
}

const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** Up to `count` distinct indices below `length`. Steps of the golden ratio spread them evenly, and fall in step with no grid. */
export function spreadIndices(length: number, count: number): number[] {
  const at = (_: unknown, index: number): number =>
    Math.floor(((0.5 + index * GOLDEN) % 1) * length);
  return [...new Set(Array.from({ length: count }, at))];
}

/** A sort takes over after this many rounds, which only an unlucky order needs. */
const MOST_SELECTION_ROUNDS = 64;

/** The value that a sort would put at `rank`, in linear time (Hoare's method). It is moved there, with no smaller value after it. */
export function selectRank(values: Float64Array, rank: number): number {
  let [low, high] = [0, values.length - 1];
  for (let round = 0; low < high && round < MOST_SELECTION_ROUNDS; round++) {
    const pivot = values[(low + high) >> 1];
    let up = low;
    let down = high;
    while (up <= down) {
      while (values[up] < pivot) up++;
      while (values[down] > pivot) down--;
      if (up > down) break;
      const value = values[up];
      values[up++] = values[down];
      values[down--] = value;
    }
    if (rank > down) low = Math.min(up, rank);
    if (rank < up) high = Math.max(down, rank);
  }
  if (low < high) values.subarray(low, high + 1).sort();
  return values[rank];
}
