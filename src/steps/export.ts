import { createReadStream } from "node:fs";
import { extname } from "node:path";
import { listed, quote } from "../base/words.js";
import type { Entry } from "../engine/cache/entry.js";
import { setting } from "../engine/spec/schema.js";
import { defineStep, SettingError, type StepContext } from "../engine/step.js";
import { csvPieces } from "../formats/csv.js";
import { writeResults } from "../formats/results-hdf5.js";
import { readTable } from "./data/table.js";
import { FILE, TABLE } from "./data/types.js";

type Context = StepContext<unknown, Record<string, Entry>>;

interface Exporter {
  extensions: string[];
  /** Whether one file can hold several inputs. */
  several: boolean;
  write(context: Context): Promise<void>;
}

const EXPORTERS: Record<string, Exporter> = {
  csv: {
    extensions: [".csv"],
    several: false,
    async write({ inputs, output, progress }) {
      for (const piece of csvPieces(readTable(Object.values(inputs)[0]))) {
        output.appendFile(piece);
        await progress(0, 0, "rows");
      }
    },
  },
  hdf5: {
    extensions: [".h5", ".hdf5"],
    several: true,
    async write({ inputs, output, scratch }) {
      const tables = Object.keys(inputs)
        .sort()
        .map((name) => {
          const entry = inputs[name];
          const attributes = {
            meta: JSON.stringify(entry.meta),
            made_by: JSON.stringify(entry.provenance?.parts),
          };
          const table = readTable(entry);
          const arrays = entry.content.datasets
            .filter((dataset) => !table.some((column) => column.name === dataset.name))
            .map((dataset) => ({ ...dataset, slabs: entry.slabs(dataset.name) }));
          return { name, table, attributes, arrays };
        });
      const path = scratch("results");
      await writeResults(path, tables);
      for await (const part of createReadStream(path, { highWaterMark: 2 ** 22 }))
        output.appendFile(part as Buffer);
    },
  },
};

export const exportStep = defineStep({
  name: "export",
  version: 1,
  description: "Writes a file into the results folder. Its extension chooses the format.",
  settings: {
    file: setting.text("Its name: .csv for one table, or .h5 for any number."),
  },
  inputs: {},
  otherInputs: {
    type: TABLE,
    description: "A table. In HDF5, the port's name is that of its group.",
  },
  output: FILE,

  // The format is keyed and not the name, so a renamed export comes from the cache.
  prepare({ file }, ports) {
    const extension = extname(file).toLowerCase();
    const format = Object.keys(EXPORTERS).find((name) =>
      EXPORTERS[name].extensions.includes(extension),
    );
    if (!format) {
      const known = listed(
        Object.values(EXPORTERS).flatMap(({ extensions }) => extensions),
        "or",
      );
      throw new SettingError(
        ["file"],
        `cannot write ${quote(file)}: its name must end in ${known}.`,
      );
    }
    if (ports.length === 0)
      throw new SettingError([], "there is nothing to write. Add `in: { table: STEP }`.");
    if (ports.length > 1 && !EXPORTERS[format].several) {
      throw new SettingError(["file"], `a ${extension} file holds one table, not ${ports.length}.`);
    }
    return { format };
  },

  publishes: ({ file }) => file,
  run: (context) => EXPORTERS[context.settings.format].write(context),
});
