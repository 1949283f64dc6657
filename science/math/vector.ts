/** Vectors and 3 × 3 matrices as plain arrays, which cross threads and go into JSON as they are. */

export type Vector = [number, number, number];
/** Nine numbers, row after row. */
export type Matrix = readonly number[];

export const IDENTITY: Matrix = [1, 0, 0, 0, 1, 0, 0, 0, 1];

export const radians = (angle: number): number => (angle * Math.PI) / 180;
export const degrees = (angle: number): number => (angle * 180) / Math.PI;

/** Points that each turn by this angle from the last spread evenly, as a sunflower's seeds do. */
export const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** The vector whose component on each axis is given by a function. */
export const byAxis = (part: (axis: number) => number): Vector => [part(0), part(1), part(2)];
/** Row `row` of an array of x, y, z triples. */
export const rowOf = (values: ArrayLike<number>, row: number): Vector => [
  values[3 * row],
  values[3 * row + 1],
  values[3 * row + 2],
];

export const add = (a: Vector, b: Vector): Vector => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const subtract = (a: Vector, b: Vector): Vector => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const scale = (a: Vector, by: number): Vector => [a[0] * by, a[1] * by, a[2] * by];
export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const norm = (a: Vector): number => Math.sqrt(dot(a, a));
export const unit = (a: Vector): Vector => scale(a, 1 / norm(a));
export const distance = (a: Vector, b: Vector): number => norm(subtract(a, b));

/** The distance from `a` to the nearer of `b` and its opposite, which are the same planes. */
export const distanceUpToSign = (a: Vector, b: Vector): number =>
  Math.sqrt(Math.max(0, dot(a, a) + dot(b, b) - 2 * Math.abs(dot(a, b))));

export function cross(a: Vector, b: Vector): Vector {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/** In radians, from 0 to π. */
export function angleBetween(a: Vector, b: Vector): number {
  return Math.atan2(norm(cross(a, b)), dot(a, b));
}

/** The angle between two lines, in radians from 0 to π/2: a plane's normal has no sign. */
export function angleBetweenLines(a: Vector, b: Vector): number {
  return Math.atan2(norm(cross(a, b)), Math.abs(dot(a, b)));
}

/** Some unit vector at right angles to `a`. */
export function perpendicular(a: Vector): Vector {
  return unit(cross(a, Math.abs(a[0]) < 0.6 * norm(a) ? [1, 0, 0] : [0, 1, 0]));
}

export function apply(m: Matrix, v: Vector): Vector {
  return [
    m[0] * v[0] + m[1] * v[1] + m[2] * v[2],
    m[3] * v[0] + m[4] * v[1] + m[5] * v[2],
    m[6] * v[0] + m[7] * v[1] + m[8] * v[2],
  ];
}

export function multiply(a: Matrix, b: Matrix): Matrix {
  // prettier-ignore
  return [
    a[0] * b[0] + a[1] * b[3] + a[2] * b[6], a[0] * b[1] + a[1] * b[4] + a[2] * b[7], a[0] * b[2] + a[1] * b[5] + a[2] * b[8],
    a[3] * b[0] + a[4] * b[3] + a[5] * b[6], a[3] * b[1] + a[4] * b[4] + a[5] * b[7], a[3] * b[2] + a[4] * b[5] + a[5] * b[8],
    a[6] * b[0] + a[7] * b[3] + a[8] * b[6], a[6] * b[1] + a[7] * b[4] + a[8] * b[7], a[6] * b[2] + a[7] * b[5] + a[8] * b[8],
  ];
}

export function transpose(m: Matrix): Matrix {
  return [m[0], m[3], m[6], m[1], m[4], m[7], m[2], m[5], m[8]];
}

export function fromColumns(a: Vector, b: Vector, c: Vector): Matrix {
  return [a[0], b[0], c[0], a[1], b[1], c[1], a[2], b[2], c[2]];
}

export function determinant(m: Matrix): number {
  return (
    m[0] * (m[4] * m[8] - m[5] * m[7]) +
    m[1] * (m[5] * m[6] - m[3] * m[8]) +
    m[2] * (m[3] * m[7] - m[4] * m[6])
  );
}

export function invert(m: Matrix): Matrix {
  const d = determinant(m);
  // prettier-ignore
  return [
    (m[4] * m[8] - m[5] * m[7]) / d, (m[7] * m[2] - m[8] * m[1]) / d, (m[1] * m[5] - m[2] * m[4]) / d,
    (m[5] * m[6] - m[3] * m[8]) / d, (m[8] * m[0] - m[6] * m[2]) / d, (m[2] * m[3] - m[0] * m[5]) / d,
    (m[3] * m[7] - m[4] * m[6]) / d, (m[6] * m[1] - m[7] * m[0]) / d, (m[0] * m[4] - m[1] * m[3]) / d,
  ];
}

/** Σ aᵢⱼ bᵢⱼ, which is the trace of aᵀb. */
export function contract(a: Matrix, b: Matrix): number {
  let sum = 0;
  for (let index = 0; index < 9; index++) sum += a[index] * b[index];
  return sum;
}

/** Adds weight · a bᵀ to `sum`. */
export function addOuter(sum: number[], a: Vector, b: Vector, weight: number): void {
  for (let row = 0; row < 3; row++) {
    for (let column = 0; column < 3; column++) sum[3 * row + column] += weight * a[row] * b[column];
  }
}

/** V8 holds these as floats, since one was a fraction. A slice is quick, and need not be converted at its first fraction. */
const ZEROS = [0.5];
for (let index = 0; index < 2048; index++) ZEROS[index] = 0;

export const zeros = (length: number): number[] =>
  length <= ZEROS.length ? ZEROS.slice(0, length) : new Array<number>(length).fill(0);

/** Any numbers, each times a factor. */
export function scaled(values: readonly number[], by: number): number[] {
  const products = zeros(values.length);
  for (let at = 0; at < values.length; at++) products[at] = values[at] * by;
  return products;
}

/** Vectors as x, y, z triples. */
export function triplesOf(vectors: readonly Vector[]): number[] {
  const triples = zeros(3 * vectors.length);
  for (let index = 0; index < vectors.length; index++)
    for (let axis = 0; axis < 3; axis++) triples[3 * index + axis] = vectors[index][axis];
  return triples;
}

/** A matrix applied to each of some x, y, z triples. */
export function applyToEach(m: Matrix, triples: readonly number[]): number[] {
  const images = zeros(triples.length);
  for (let at = 0; at < triples.length; at += 3) {
    const x = triples[at],
      y = triples[at + 1],
      z = triples[at + 2];
    images[at] = m[0] * x + m[1] * y + m[2] * z;
    images[at + 1] = m[3] * x + m[4] * y + m[5] * z;
    images[at + 2] = m[6] * x + m[7] * y + m[8] * z;
  }
  return images;
}

/** Whether one of some x, y, z triples, or its opposite, lies within a distance of k. */
export function hasPlanesNear(triples: readonly number[], k: Vector, limit: number): boolean {
  const rest = limit * limit - dot(k, k);
  for (let at = 0; at < triples.length; at += 3) {
    const x = triples[at],
      y = triples[at + 1],
      z = triples[at + 2];
    if (x * x + y * y + z * z - 2 * Math.abs(x * k[0] + y * k[1] + z * k[2]) < rest) return true;
  }
  return false;
}

/** An axis-aligned box. */
export interface Box {
  min: Vector;
  max: Vector;
}

export function emptyBox(): Box {
  return { min: [Infinity, Infinity, Infinity], max: [-Infinity, -Infinity, -Infinity] };
}

/** Grows a box to hold the x, y, z triples of `positions`. */
export function growBox(box: Box, positions: ArrayLike<number>): Box {
  for (let axis = 0; axis < 3; axis++) {
    let [min, max] = [box.min[axis], box.max[axis]];
    for (let index = axis; index < positions.length; index += 3) {
      const value = positions[index];
      if (value < min) min = value;
      if (value > max) max = value;
    }
    box.min[axis] = min;
    box.max[axis] = max;
  }
  return box;
}
