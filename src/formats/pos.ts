/** POS and ePOS: headerless records that start with big-endian float32 x, y, z (nm) and mass-to-charge (Da). */

import { statSync } from "node:fs";
import { open } from "node:fs/promises";
import { InputError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { counted, grouped } from "../base/words.js";
import type { IonBatch, Reconstruction } from "./ions.js";

const LAYOUTS = { pos: { title: "POS", bytes: 16 }, epos: { title: "ePOS", bytes: 44 } };
const BATCH_IONS = 2 ** 19;

function decode(view: DataView, count: number, recordBytes: number): IonBatch {
  const positions = new Float32Array(3 * count);
  const masses = new Float32Array(count);
  for (let ion = 0, offset = 0; ion < count; ion++, offset += recordBytes) {
    positions[3 * ion] = view.getFloat32(offset);
    positions[3 * ion + 1] = view.getFloat32(offset + 4);
    positions[3 * ion + 2] = view.getFloat32(offset + 8);
    masses[ion] = view.getFloat32(offset + 12);
  }
  return { positions, masses };
}

function firstNotFinite(values: Float32Array): number {
  for (let index = 0; index < values.length; index++)
    if (!Number.isFinite(values[index])) return index;
  return -1;
}

export function openPos(path: string, format: keyof typeof LAYOUTS): Reconstruction {
  const { title, bytes } = LAYOUTS[format];
  const place = { source: displayPath(path) };
  const { size } = statSync(path);
  const ions = Math.floor(size / bytes);
  if (size === 0) throw new InputError("the file is empty.", place);
  if (size % bytes !== 0) {
    throw new InputError(
      `the file is truncated, or is not ${title}: after ${counted(ions, "record")} of ${bytes} bytes, ` +
        `it ends ${counted(size % bytes, "byte")} into the next. Copy or export it again.`,
      place,
    );
  }

  async function* batches(): AsyncIterable<IonBatch> {
    const file = await open(path);
    try {
      const buffer = new Uint8Array(Math.min(ions, BATCH_IONS) * bytes);
      for (let first = 0; first < ions; first += BATCH_IONS) {
        const count = Math.min(BATCH_IONS, ions - first);
        for (let filled = 0; filled < count * bytes;) {
          const { bytesRead } = await file.read(buffer, filled, count * bytes - filled);
          if (bytesRead === 0)
            throw new InputError("the file shrank while it was being read.", place);
          filled += bytesRead;
        }
        const batch = decode(new DataView(buffer.buffer), count, bytes);
        const bad = firstNotFinite(batch.positions);
        if (bad >= 0) {
          const ion = first + Math.floor(bad / 3);
          throw new InputError(
            `ion ${grouped(ion + 1)} (at byte ${grouped(ion * bytes)}) has ${"xyz"[bad % 3]} = ` +
              `${batch.positions[bad]}, which is no position. Export the reconstruction again, or remove such ions.`,
            place,
          );
        }
        yield batch;
      }
    } finally {
      await file.close();
    }
  }

  return { format, ions, batches };
}
