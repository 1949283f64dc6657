/** A run's ions from the cache, as ePOS or POS. */

import { InputError } from "../../base/errors.js";
import type { Rows } from "../../base/rows.js";
import { eposRecords, posRecords } from "../../formats/reconstruction/pos.js";
import type { Hits } from "../kinds/hits.js";
import { stretchesOf } from "./rows.js";

const BATCH_HITS = 2 ** 18;

const batchesOf = (hits: Hits): Rows[] => stretchesOf(hits.dataset("mass").rows, BATCH_HITS);

export function* eposPieces(hits: Hits): Generator<Uint8Array> {
  if (!hits.hasUsable("detector"))
    throw new InputError("these ions have no detector hits, which ePOS needs. Write them as .pos.");
  for (const rows of batchesOf(hits)) yield eposRecords(hits.columns(...rows));
}

export function* ionPosPieces(hits: Hits): Generator<Uint8Array> {
  for (const rows of batchesOf(hits))
    yield posRecords(hits.read("position", ...rows), new Float32Array(hits.read("mass", ...rows)));
}
