import { InputError } from "../../base/errors.js";
import { rowsIn } from "../../base/rows.js";
import { counted } from "../../base/words.js";
import type { Shape } from "../../engine/slot.js";
import { setting } from "../../engine/spec/schema.js";
import { defineStep, type StepContext } from "../../engine/step.js";
import type { Column, ColumnSpec, Table } from "../../formats/table.js";
import { resultsOf, rowChunks } from "../ingest/row-chunks.js";
import { EULER, specsOf, tableOfRows, textColumn } from "../kinds/columns.js";
import { GRAINS, type GrainRow, type Grains } from "../kinds/grains.js";
import { FINDING_COLUMNS, POLE_INDEX_COLUMNS } from "../kinds/poles.js";
import { appendColumns, TABLE, TableReader, type TableMeta } from "../kinds/table.js";
import { variantOf } from "../kinds/variant.js";
import { labelRowsTask, type LabelledColumn } from "./label-task.js";

const INHERITED = ["phase", ...EULER, "error_deg"] as const;
const ANSWERS = ["yes", "no"];
export const DOUBT_COLUMNS = { uncertain: textColumn("yes if its grain is uncertain", ANSWERS) };
const [UNCERTAIN] = specsOf(DOUBT_COLUMNS);
/** Some 25 MB, which take a thread about 30 ms to copy. */
const CHUNK_ROWS = 2 ** 17;

type Inputs = { table: TableReader; grains: Grains };

/**
 * What the grains put into a column of their ROIs.
 * @param heirs The grains that give their orientation to those of their ROIs that have none.
 */
function fillingOf(
  { name, labels }: ColumnSpec,
  grains: readonly GrainRow[],
  heirs?: Uint8Array,
): Pick<LabelledColumn, "byGrain" | "heirs"> {
  const byGrain = (value: (grain: GrainRow, index: number) => number): Float64Array =>
    Float64Array.from([NaN, ...grains.map(value)]);
  if (name === "grain") return { byGrain: byGrain((_, index) => index + 1) };
  if (name === UNCERTAIN.name)
    return { byGrain: byGrain(({ uncertain = "no" }) => ANSWERS.indexOf(uncertain)) };
  const inherited = INHERITED.find((each) => each === name);
  if (!heirs || !inherited) return {};
  const codeOf = ({ [inherited]: cell }: GrainRow): number =>
    labels ? labels.indexOf(String(cell)) : Number(cell);
  return { byGrain: byGrain(codeOf), heirs };
}

/** Returns the columns. Those that it only copies keep their checksums. */
async function writeLabelledRois(
  context: Pick<StepContext<unknown, Inputs>, "inputs" | "output" | "map">,
  inherits: boolean,
): Promise<ColumnSpec[]> {
  const { inputs, output } = context;
  const [{ table, grains }, { rowCount: rows }] = [inputs, inputs.table];
  const grainRows = grains.rows();
  // Only a sure grain from poles gives its orientation, as no export could mark a doubt.
  const areSure = grainRows.map(
    ({ source, uncertain }) => source === "poles" && uncertain !== "yes",
  );
  const heirs = inherits ? Uint8Array.from([false, ...areSure], Number) : undefined;
  // Where the ROIs had no phases, the grains may have assumed some.
  const labels = grains.meta.phases.map(({ name }) => name);
  const specs = table.meta.columns
    .filter(({ name }) => name !== UNCERTAIN.name)
    .map((spec) => (spec.name === "phase" ? { ...spec, labels } : spec))
    .concat(UNCERTAIN);
  const columns = specs.map((spec): LabelledColumn => {
    const [{ name, units, description }, filling] = [spec, fillingOf(spec, grainRows, heirs)];
    const type =
      filling.byGrain && !filling.heirs ? "Float32Array" : (table.dataset(name) as Shape).type;
    const slot = output.reserve(name, { type, rows, units, description });
    const source = filling.byGrain ? undefined : table.dataset(name);
    if (source && !source.segmentBytes) output.vouch(name, source.sha256);
    return { name, slot, ...filling };
  });
  const chunks = rowChunks(rows, CHUNK_ROWS);
  await resultsOf(context, labelRowsTask, { shared: columns, chunks, unit: "ROIs", size: rowsIn });
  return specs;
}

function labelledPoles({ table, grains }: Inputs): Table {
  const [columns, comesLast] = [
    table.table(),
    ({ name }: Column): boolean => name in FINDING_COLUMNS,
  ];
  return [
    ...columns.filter((column) => !comesLast(column)),
    ...tableOfRows(POLE_INDEX_COLUMNS, grains.meta.poleRows),
    ...columns.filter(comesLast),
  ];
}

export const label = defineStep({
  name: "label",
  version: 2,
  description:
    "Writes the grains back into a table: each ROI's grain and whether that is uncertain, or each pole's grain and Miller indices.",
  settings: {
    orientations: setting.flag(
      "Give an ROI with no orientation of its own that of its grain, where poles fixed one for sure. For exports of measured specimens.",
      { default: false },
    ),
  },
  inputs: {
    table: { type: TABLE, description: "The ROIs or the poles that the grains were found from." },
    grains: { type: GRAINS, description: "The grains." },
  },
  output: variantOf(TABLE, TableReader<TableMeta & { withheld?: number }>),
  keepsKindOf: "table",

  async run(context) {
    const { settings, inputs, output } = context;
    const { table, grains } = inputs;
    const isOfRois = table.checksum === grains.meta.rois;
    if (!isOfRois && table.checksum !== grains.meta.poles)
      throw new InputError(
        "the grains were not found from this table. Give it the ROIs or the poles that the grains step took.",
      );
    const columns = isOfRois
      ? await writeLabelledRois(context, settings.orientations)
      : appendColumns(output, labelledPoles(inputs));
    const withheld =
      isOfRois && settings.orientations
        ? grains.rows().filter(({ source, uncertain }) => source === "poles" && uncertain === "yes")
        : [];
    const meta = {
      ...table.meta,
      ...(isOfRois && { phases: grains.meta.phases }),
      withheld: withheld.length,
      columns,
    };
    output.meta = meta;
  },

  summarize: ({ meta: { withheld } }) => ({
    warnings: withheld
      ? [
          `${counted(withheld, "grain from poles is", "grains from poles are")} uncertain, so no ROI was given ${withheld === 1 ? "its orientation" : "their orientations"}.`,
        ]
      : [],
  }),
});
