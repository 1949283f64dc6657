/** The span of many points is that of about so many of them. It only chooses a cut. */
const SPAN_SAMPLE = 8191;

function spanOf(values: ArrayLike<number>, rows: Uint32Array): { min: number; max: number } {
  let min = Infinity;
  let max = -Infinity;
  const stride = Math.ceil(rows.length / SPAN_SAMPLE);
  for (let index = rows.length - 1; index >= 0; index -= stride) {
    const value = values[rows[index]];
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return { min, max };
}

/** Moves to the front the rows whose value is under `limit`, and counts them. Both parts keep their order, so memory is read forwards. */
function putFirst(
  values: ArrayLike<number>,
  limit: number,
  rows: Uint32Array,
  spare: Uint32Array,
): number {
  let below = 0;
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    if (values[row] >= limit) spare[index - below] = row;
    else rows[below++] = row;
  }
  rows.set(spare.subarray(0, rows.length - below), below);
  return below;
}

/**
 * Cuts points into compact groups of at most `most`, by halving along the longest side. The groups
 * depend on the positions alone, never on the number of threads. Returns each group's row numbers.
 */
export function partitionByPosition(
  coordinates: readonly ArrayLike<number>[],
  most: number,
): Uint32Array[] {
  const groups: Uint32Array[] = [];
  const [x, y, z] = coordinates;
  const [all, spare] = [new Uint32Array(x.length), new Uint32Array(x.length)];
  for (let row = 0; row < all.length; row++) all[row] = row;
  const order = (a: number, b: number): number =>
    z[a] - z[b] || y[a] - y[b] || x[a] - x[b] || a - b;

  /** Those of a grid are in order already. */
  function sorted(rows: Uint32Array): Uint32Array {
    for (let at = 1; at < rows.length; at++)
      if (order(rows[at - 1], rows[at]) > 0) return rows.toSorted(order);
    return rows.slice();
  }

  function split(rows: Uint32Array): void {
    if (rows.length <= most) {
      groups.push(sorted(rows));
      return;
    }
    const sides = coordinates.map((values) => spanOf(values, rows));
    const widths = sides.map(({ min, max }) => max - min);
    const axis = widths.lastIndexOf(Math.max(...widths));
    const below = putFirst(coordinates[axis], (sides[axis].min + sides[axis].max) / 2, rows, spare);
    // Points that all coincide can be cut anywhere.
    const cut = below === 0 ? rows.length >> 1 : below;
    split(rows.subarray(0, cut));
    split(rows.subarray(cut));
  }

  if (x.length > 0) split(all);
  return groups;
}
