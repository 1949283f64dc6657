/** The specimen as the science of boundaries reads it: a block at a time, with the latest blocks kept. */

import { ionElements } from "../../science/chemistry/composition.js";
import type { AtomSource } from "../../science/interfaces/crossing.js";
import { latestByKey } from "../../science/math/memo.js";
import type { Atoms } from "../kinds/atoms.js";
import type { Surface } from "../kinds/surface.js";

/** Some 50 MB. They hold the whole band of a boundary 50 nm across, and of a larger one the part that is being worked on. */
const KEPT_BLOCKS = 1000;

const latestOutline = latestByKey<AtomSource["outline"]>();

export function sourceOf({ atoms, surface }: { atoms: Atoms; surface: Surface }): AtomSource {
  const kept = new Map<number, ReturnType<AtomSource["block"]>>();
  return {
    ...ionElements(atoms.meta.types),
    outline: latestOutline(surface.checksum, () => surface.outline()),
    block(key) {
      const block = kept.get(key) ?? atoms.readBlocks([key]);
      // A map keeps its order, so the first key is the one that was used longest ago.
      kept.delete(key);
      kept.set(key, block);
      if (kept.size > KEPT_BLOCKS) kept.delete(kept.keys().next().value as number);
      return block;
    },
  };
}
