import { transformLines } from "../kernels/fft.js";
import { BUTTERFLY_WORDS } from "../kernels/layout.js";
import { integers, type Address, type Integers } from "../kernels/memory.js";

/** Larger radices first, so that the last stage, which needs no twiddles, is a cheap one to have. */
const RADICES = [5, 8, 4, 3, 2];

function radicesOf(size: number): number[] | undefined {
  if (size === 1) return [];
  if (size === 6 || size === 12) return [size];
  // Two stages of 4 are quicker than 8 and 2.
  const radix = size === 16 ? 4 : RADICES.find((candidate) => size % candidate === 0);
  const rest = radix && radicesOf(size / radix);
  return rest ? [radix, ...rest] : undefined;
}

/** The leg at which a butterfly leaves a frequency. */
const legOf = (frequency: number, radix: number): number =>
  radix === 12 ? (4 * (frequency % 3) + 3 * (frequency % 4)) % 12 : frequency;

/** A fraction in 16 bits, in both halves of a word. */
function fixedWord(fraction: number): number {
  const whole = Math.max(-32767, Math.min(32767, Math.round(32768 * fraction)));
  return (whole << 16) | (whole & 0xffff);
}

/** The smallest even size from `least` up that has no prime factor above 5. */
export function smoothSize(least: number): number {
  let size = 2 * Math.ceil(least / 2);
  while (!radicesOf(size)) size += 2;
  return size;
}

/** The forward FFT of one size, as a list of butterflies in kernel memory. */
export class FftPlan {
  readonly #radices: number[];
  readonly #butterflies: Integers;

  /** @param isFixed Whether the lines are of 16 bits. */
  constructor(
    readonly size: number,
    private readonly isFixed = false,
  ) {
    const radices = radicesOf(size);
    if (!radices) throw new Error(`no FFT of size ${size}: it has a prime factor above 5`);
    this.#radices = radices;
    const count = radices.reduce((sum, radix) => sum + size / radix, 0);
    this.#butterflies = integers(BUTTERFLY_WORDS * count);
    const words = this.#butterflies.view;
    const twiddles = new Float32Array(words.buffer, words.byteOffset, words.length);
    let [at, span] = [0, size];
    for (const radix of radices) {
      const leg = span / radix;
      for (let index = 0; index < size / radix; index++, at += BUTTERFLY_WORDS) {
        const within = index % leg;
        words.set([radix, (index - within) * radix + within, leg, Number(within > 0)], at);
        for (let output = 1; output < radix && within > 0; output++) {
          const angle = (-2 * Math.PI * within * output) / span;
          const parts = [Math.cos(angle), Math.sin(angle)];
          if (isFixed) words.set(parts.map(fixedWord), at + 2 + 2 * output);
          else twiddles.set(parts, at + 2 + 2 * output);
        }
      }
      span = leg;
    }
  }

  /** Where in a transformed line a frequency lies: its digits, in the mixed radix, reversed. */
  placeOf(frequency: number): number {
    let [rest, span, place] = [((frequency % this.size) + this.size) % this.size, this.size, 0];
    for (const radix of this.#radices) {
      span /= radix;
      place += legOf(rest % radix, radix) * span;
      rest = Math.floor(rest / radix);
    }
    return place;
  }

  /** Transforms lines in place. `lines` is the address of a list of their addresses. */
  run(lines: Address, lineCount: number, stride: number): void {
    const { isFixed, size } = this;
    transformLines({ butterflies: this.#butterflies, isFixed, size, lines, lineCount, stride });
  }
}
