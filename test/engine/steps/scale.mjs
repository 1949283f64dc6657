import { defineStep, InputError, setting, types, writeTable } from "apxtal";

/** Multiplies a column, and keeps the products below a bound. It fails on 13, and refuses 17. */
export default defineStep({
  name: "scale",
  version: 1,
  description: "",
  settings: {
    by: setting.number("", { default: 1, minimum: 0 }),
    below: setting.number("", { default: 1e9 }),
  },
  inputs: { table: { type: types.TABLE, description: "" } },
  output: types.TABLE,
  run({ settings: { by, below }, inputs, output }) {
    const values = inputs.table.read("n").map((value) => value * by);
    if (values.includes(13)) throw new Error("13 is unlucky");
    if (values.includes(17)) throw new InputError("17 will not do.");
    writeTable(output, [{ name: "n", description: "", values: values.filter((n) => n < below) }]);
  },
  summarize(result) {
    const total = result.read("n").reduce((sum, value) => sum + value, 0);
    return { findings: [`The total is ${total}.`], figures: { total } };
  },
});
