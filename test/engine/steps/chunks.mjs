import { appendFileSync, existsSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { defineStep, setting, types, writeTable } from "apxtal";

/** Squares a number, and logs that it did. It waits at `gate` until the file "open" is there, and dies at `fatal`. */
export const square = {
  module: import.meta.url,
  name: "square",
  async run(number, { gate, fatal }) {
    if (number === fatal) process.exit(3);
    while (number === gate && !existsSync("open")) await setTimeout(10);
    appendFileSync("squared.log", `${number}\n`);
    return number * number;
  },
};

export default defineStep({
  name: "chunks",
  version: 1,
  description: "",
  settings: {
    count: setting.integer("", { default: 40 }),
    gate: setting.integer("", { default: 1e6 }),
    fatal: setting.integer("", { default: -1 }),
    file: setting.optional(setting.file("")),
  },
  inputs: {},
  output: types.TABLE,
  async run({ settings: { count, gate, fatal }, output, map }) {
    const values = [];
    const chunks = Array.from({ length: count }, (_, number) => number);
    for await (const value of map(square, {
      shared: { gate, fatal },
      chunks,
      unit: "numbers",
      size: () => 1,
    }))
      values.push(value);
    writeTable(output, [{ name: "n", description: "", values: Float64Array.from(values) }]);
  },
});
