import { zeros } from "./vector.js";

/**
 * Small symmetric positive-definite systems. They are solved several times for each ROI, where the
 * objects of a general matrix library would cost more than the arithmetic.
 */
export class Cholesky {
  /** The lower triangle of L, with L Lᵀ = A, in rows of `size`. */
  readonly #lower: number[];

  /** @param matrix Row after row. Only its lower triangle is read. */
  constructor(
    matrix: ArrayLike<number>,
    readonly size: number,
  ) {
    const lower = (this.#lower = zeros(size * size));
    for (let row = 0; row < size; row++) {
      for (let column = 0; column <= row; column++) {
        let rest = matrix[row * size + column];
        for (let k = 0; k < column; k++) rest -= lower[row * size + k] * lower[column * size + k];
        lower[row * size + column] =
          row === column ? Math.sqrt(rest) : rest / lower[column * size + column];
      }
    }
  }

  /** x with A x = b. NaN if A is not positive definite. */
  solve(b: ArrayLike<number>): number[] {
    const x = this.#forward(b);
    const lower = this.#lower;
    const { size } = this;
    for (let row = size - 1; row >= 0; row--) {
      for (let k = row + 1; k < size; k++) x[row] -= lower[k * size + row] * x[k];
      x[row] /= lower[row * size + row];
    }
    return x;
  }

  /** bᵀ A⁻¹ b: the variance of a prediction, when A is the normal matrix of a fit. */
  inverseForm(b: ArrayLike<number>): number {
    const y = this.#forward(b);
    let sum = 0;
    for (let row = 0; row < y.length; row++) sum += y[row] * y[row];
    return sum;
  }

  logDeterminant(): number {
    let sum = 0;
    for (let row = 0; row < this.size; row++)
      sum += 2 * Math.log(this.#lower[row * this.size + row]);
    return sum;
  }

  #forward(b: ArrayLike<number>): number[] {
    const lower = this.#lower;
    const { size } = this;
    const y = zeros(size);
    for (let row = 0; row < size; row++) {
      let rest = b[row];
      for (let k = 0; k < row; k++) rest -= lower[row * size + k] * y[k];
      y[row] = rest / lower[row * size + row];
    }
    return y;
  }
}
