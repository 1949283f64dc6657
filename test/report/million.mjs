import { defineStep, readTable, types, writeTable } from "apxtal";

/** Fills every column that `map` does, in no time. One ROI in 50 has signal, and all of those lie at z < 0. */
export default defineStep({
  name: "million",
  version: 1,
  description: "Gives ROIs made-up results.",
  settings: {},
  inputs: { rois: { type: types.ROIS, description: "The ROIs." } },
  output: types.SCORES,

  run({ inputs: { rois }, output }) {
    const z = rois.read("z");
    const hasSignal = (row) => z[row] < 0 && row % 25 === 0;
    const column = (name, valueOf, more) => ({
      name,
      description: "",
      values: z.map((_, row) => valueOf(row)),
      ...more,
    });
    const share = (row) => (row * 0.618034) % 1;
    const others = "phi1 Phi phi2 error_deg kappa nx ny nz spacing_ratio bend_deg".split(" ");
    const table = [
      column("atoms", (row) => 1000 + (row % 500)),
      column("status", (row) => (hasSignal(row) ? 2 : 0), { labels: ["none", "sparse", "planes"] }),
      column("p_value", (row) => (hasSignal(row) ? 1e-200 : 0.5)),
      column("d", (row) => 0.2 + share(row) / 100),
      column("grain", (row) => 1 + (row % 7)),
      ...others.map((name) => column(name, share)),
    ];
    writeTable(output, [...readTable(rois), ...table], rois.meta);
  },
});
