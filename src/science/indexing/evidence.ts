/** Whether a lattice's reflections are more than chance, once its strongest planes are set aside. */

import { logGammaTail } from "../math/special.js";
import type { Candidate } from "./candidate.js";

/** The rows of reflections, by the power of their strongest order, strongest first. */
export function rowsByPower({ reflections }: Candidate, powers: readonly number[]): number[] {
  const order = powers.map((_, index) => index).sort((a, b) => powers[b] - powers[a]);
  return [...new Set(order.map((index) => reflections[index].row))];
}

/**
 * ln of the chance that noise gives this much power to the reflections outside the rows `without`, at
 * one given orientation. Noise powers add up to a gamma variable. Far reflections help when the atoms
 * are sharp and dilute the sum when they are not, so several leading groups are tried, and paid for.
 */
export function logChance(
  { reflections, groups }: Candidate,
  powers: readonly number[],
  without: readonly number[],
): number {
  let [least, count, total] = [0, 0, 0];
  powers.forEach((power, index) => {
    if (!without.includes(reflections[index].row)) {
      count++;
      total += power;
    }
    if (count > 0 && groups.includes(index + 1))
      least = Math.min(least, logGammaTail(count, total));
  });
  return Math.min(0, least + Math.log(groups.length));
}
