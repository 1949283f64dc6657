/** Laying a table of ROIs out before its values are there. A stand-in is appended like a column, and only makes room for it. */

import type { EntryWriter } from "../../engine/result.js";
import type { ArrayName, Slot } from "../../engine/slot.js";
import type { RoiGeometry } from "../../science/geometry/roi-set.js";
import type { RoiPlaces } from "../kinds/rois.js";

export class StandIns {
  /** For each that was appended, by the name that it was made with: its dataset, and the room for that. */
  readonly reserved = new Map<string, { dataset: string; slot: Slot }>();
  readonly #names = new Map<unknown, string>();
  /** They are never written, so they can share their zeros, and those take no memory. */
  readonly #zeros: ArrayBuffer;

  constructor(private readonly rows: number) {
    this.#zeros = new ArrayBuffer(Float64Array.BYTES_PER_ELEMENT * rows);
  }

  column(name: string): Float64Array {
    return this.#named(name, new Float64Array(this.#zeros));
  }

  /** Each has the name of its column. */
  places(layout: RoiGeometry): RoiPlaces {
    const [x, y, z, cell] = ["x", "y", "z", "cell"].map((name) => this.column(name));
    const level = this.#named("level", new Uint8Array(this.#zeros, 0, this.rows));
    return { layout, x, y, z, level, cell };
  }

  /** Passes on all but the stand-ins. */
  writerTo<Output extends EntryWriter>(output: Output): Output {
    const writer: EntryWriter = {
      meta: null,
      append: (dataset, data, options) => {
        const name = this.#names.get(data);
        if (name === undefined) {
          output.append(dataset, data, options);
          return;
        }
        const type: ArrayName = data instanceof Uint8Array ? "Uint8Array" : "Float64Array";
        const slot = output.reserve(dataset, { ...options, type, rows: this.rows });
        this.reserved.set(name, { dataset, slot });
      },
      appendFile: (part) => output.appendFile(part),
      reserve: (name, shape) => output.reserve(name, shape),
      vouch: (name, sha256) => output.vouch(name, sha256),
      discard: (name) => output.discard(name),
    };
    return writer as Output;
  }

  #named<Values>(name: string, values: Values): Values {
    this.#names.set(values, name);
    return values;
  }
}
