import { InputError } from "../../base/errors.js";
import { defineStep } from "../../engine/step.js";
import { readTable, tableOfRows, writeTable } from "../data/table.js";
import { GRAINS, TABLE } from "../data/types.js";
import { POLE_COLUMNS, type GrainsMeta } from "./grain-rows.js";

export const label = defineStep({
  name: "label",
  version: 1,
  description:
    "Writes the grains back into a table: each ROI's grain, or each pole's grain and Miller indices.",
  settings: {},
  inputs: {
    table: { type: TABLE, description: "The ROIs or the poles that the grains were found from." },
    grains: { type: GRAINS, description: "The grains." },
  },
  output: TABLE,

  run({ inputs, output }) {
    const { rois, poles, poleRows } = inputs.grains.meta as GrainsMeta;
    const [table, meta] = [readTable(inputs.table), inputs.table.meta as object];
    if (inputs.table.checksum === poles)
      writeTable(output, [...table, ...tableOfRows(POLE_COLUMNS, poleRows)], meta);
    else if (inputs.table.checksum === rois) {
      const values = Float32Array.from(inputs.grains.read("roi_grain"), (grain) => grain || NaN);
      writeTable(
        output,
        table.map((column) => (column.name === "grain" ? { ...column, values } : column)),
        meta,
      );
    } else
      throw new InputError(
        "the grains were not found from this table. Give it the ROIs or the poles that the grains step took.",
      );
  },
});
