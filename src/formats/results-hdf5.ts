/** results.h5: one group for each table, and one dataset for each column. */

import { hdf5, type Attributes, type NumberArray } from "../base/hdf5.js";
import { eulerAngles, quaternions } from "./orientations.js";
import { columnNamed, labelCodes, type Table } from "./table.js";

export const RESULTS_FORMAT = { name: "apxtal results", version: 1 } as const;

export interface NamedTable {
  name: string;
  table: Table;
  attributes: Attributes;
  /** Arrays that go beside the columns, such as kept signatures. They are copied a slab at a time. */
  arrays: {
    name: string;
    row?: readonly number[];
    units?: string;
    description?: string;
    slabs: Iterable<NumberArray>;
  }[];
}

/** A table's orientations again, under the names that NeXus gives them. No conformance is claimed. */
function nexusArrays(table: Table): NamedTable["arrays"] {
  const [angles, phase] = [eulerAngles(table), columnNamed(table, "phase")];
  if (!angles || !phase?.labels) return [];
  const key = ["none", ...phase.labels].map((name, code) => `${code}: ${name}`).join(", ");
  return [
    { name: "phase_id", description: key, slabs: [labelCodes(phase)] },
    {
      name: "orientation_euler",
      row: [3],
      units: "degree",
      description: "Bunge angles",
      slabs: [angles],
    },
    {
      name: "orientation_quaternion",
      row: [4],
      description: "w, x, y, z; carries a crystal vector into the specimen frame",
      slabs: [quaternions(angles, "wxyz")],
    },
  ];
}

export async function writeResults(path: string, tables: readonly NamedTable[]): Promise<void> {
  const file = (await hdf5())(path, "w");
  try {
    const names = JSON.stringify(tables.map(({ name }) => name));
    file.annotate("", {
      format: RESULTS_FORMAT.name,
      format_version: RESULTS_FORMAT.version,
      tables: names,
    });
    for (const { name: group, table, attributes, arrays } of tables) {
      file.annotate(group, {
        ...attributes,
        columns: JSON.stringify(table.map(({ name }) => name)),
      });
      for (const { name, values, labels, units, description } of table) {
        const dataset = `${group}/${name}`;
        if (labels) {
          const bytes = Math.max(1, ...labels.map((label) => Buffer.byteLength(label)));
          file.appendText(
            dataset,
            Array.from(values, (value) => labels[value] ?? ""),
            bytes,
          );
        } else file.append(dataset, values);
        file.annotate(dataset, { units, description });
      }
      for (const { name, row, units, description, slabs } of [...arrays, ...nexusArrays(table)]) {
        for (const slab of slabs) file.append(`${group}/${name}`, slab, row);
        file.annotate(`${group}/${name}`, { units, description });
      }
    }
  } finally {
    file.close();
  }
}

/** The tables of a results file, with their sizes and column names. */
export async function describeResults(
  path: string,
): Promise<Record<string, { rows: number; columns: string[] }>> {
  const file = (await hdf5())(path, "r");
  try {
    const names = (name: string, group = ""): string[] =>
      JSON.parse(String(file.attribute(name, group))) as string[];
    return Object.fromEntries(
      names("tables").map((group) => {
        const columns = names("columns", group);
        return [group, { rows: file.shape(`${group}/${columns[0]}`)[0], columns }];
      }),
    );
  } finally {
    file.close();
  }
}
