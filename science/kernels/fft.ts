import { kernels } from "./instance.js";
import { BUTTERFLY_WORDS } from "./layout.js";
import type { Address, Integers } from "./memory.js";

/** Complex FFTs in place, four to a line, or eight in 16 bits. The frequencies come out in digit-reversed order. */
export function transformLines(call: {
  butterflies: Integers;
  isFixed: boolean;
  /** Elements in a line. */
  size: number;
  /** A list of the lines' addresses. */
  lines: Address;
  lineCount: number;
  /** Bytes from one element of a line to the next. */
  stride: number;
}): void {
  const { butterflies, isFixed, size, lines, lineCount, stride } = call;
  const steps = butterflies.length / BUTTERFLY_WORDS;
  const kernel = isFixed ? kernels().transformFixedLines : kernels().transformLines;
  kernel(butterflies.address, steps, size, lines, lineCount, stride);
}
