/** Grains, boundaries and poles, as tables to read. */

import { grouped, rounded } from "../../base/words.js";
import type { Column } from "../../formats/table.js";
import type { TableFigure } from "../../page/model.js";
import { labelOf, type Sheet } from "./sheet.js";

const MOST_ROWS = 500;

/** Rounded further than in the CSV, to about what is measured. */
function cellText({ labels, decimals, digits, units, values }: Column, row: number): string {
  const value = values[row];
  if (Number.isNaN(value)) return "";
  if (labels) return labels[value];
  if (decimals !== undefined)
    return value.toFixed(units === "degree" || units === "nm^3" || decimals === 4 ? 2 : 4);
  return String(Number.isInteger(value) ? value : rounded(value, digits ?? 4));
}

/** None if the table is empty. Empty columns are left out. */
export function tableFigure(title: string, sheet?: Sheet): TableFigure[] {
  if (!sheet || sheet.rows.length === 0) return [];
  const rows = sheet.rows.slice(0, MOST_ROWS);
  const columns = sheet.table.filter(({ values }) =>
    rows.some((row) => !Number.isNaN(values[row])),
  );
  const cut =
    rows.length < sheet.rows.length
      ? `Thinned: the first ${MOST_ROWS} of ${grouped(sheet.rows.length)} rows. `
      : "";
  return [
    {
      kind: "table",
      title,
      caption: `${cut}Point at a heading for its meaning.`,
      columns: columns.map((column) => ({
        label: labelOf(column),
        description: column.description,
      })),
      rows: rows.map((row) => columns.map((column) => cellText(column, row))),
      colours:
        columns.at(0)?.name === "grain" ? rows.map((row) => columns[0].values[row] - 1) : undefined,
    },
  ];
}
