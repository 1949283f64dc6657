import { readFileSync } from "node:fs";
import { defineStep, setting, types, writeTable } from "apxtal";

/** A table of one column, from a list or from the lines of a file. */
export default defineStep({
  name: "numbers",
  version: 1,
  description: "",
  settings: {
    values: setting.list("", setting.number(""), { default: "1" }),
    file: setting.optional(setting.file("")),
    width: setting.length("Changes the key and not the result.", { default: "2 nm" }),
  },
  inputs: {},
  output: types.TABLE,
  run({ settings: { values, file }, output }) {
    const given = file ? readFileSync(file.path, "utf8").trim().split("\n") : values;
    writeTable(output, [{ name: "n", description: "", values: Float64Array.from(given) }]);
  },
});
