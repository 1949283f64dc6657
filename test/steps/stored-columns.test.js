import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { NewEntry } from "../../engine/cache/entry-writer.js";
import { withEntries } from "../../engine/cache/entry.js";
import { savePart } from "../../engine/part.js";
import { Account } from "../../engine/run/clock.js";
import { takingRows } from "../../steps/roi-work/chunk-rows.js";
import { storeRoiColumns } from "../../steps/roi-work/stored-columns.js";
import { project } from "../support/cli.js";
import { uniform } from "../support/specimens.js";

const ROWS = 5000;
const NAMES = ["a", "b", "c", "d"];

/** Column n is x + n, and each ROI's image is its centre. `harm` gets the paths of the parts each time they are made. */
async function joined(harm) {
  const [folder, random] = [project({ "parts/none": "" }), uniform(2)];
  const places = Object.fromEntries(
    ["x", "y", "z"].map((axis) => [axis, Float64Array.from({ length: ROWS }, random)]),
  );
  const output = new NewEntry(folder.path("entry.h5"), "test");
  const run = ({ centres }) => {
    const xs = centres.filter((_, at) => at % 3 === 0);
    const values = Object.fromEntries(NAMES.map((name, n) => [name, xs.map((x) => x + n)]));
    return { values, images: { image: centres } };
  };
  let rounds = 0;
  const read = (axis, first, end) => places[axis].subarray(first, end);
  const context = {
    inputs: { rois: { radius: 2, rowCount: ROWS, meta: {}, read } },
    output,
    async *map(task, { chunks, shared }) {
      for (const chunk of chunks) yield await task.run(chunk, shared, context.inputs);
    },
    async *mapToParts(task, { chunks }) {
      const parts = chunks.map((chunk) =>
        savePart(folder.path("parts"), task.run(chunk, null, context.inputs)),
      );
      await harm(
        parts.map(({ path }) => path),
        rounds++,
      );
      yield* parts;
    },
  };
  const work = { task: takingRows({ run }), shared: null, images: { image: { row: [3] } } };
  const { values } = await storeRoiColumns(context, work, (writer, columns, { y }) => {
    writer.append("y", y);
    for (const name of NAMES) writer.append(name, columns[name]);
  });
  expect(readdirSync(folder.path("parts")).length).toBeGreaterThan(30);
  const record = output.finish({ key: "k", parts: { step: "test" } }, () => ({}));
  await withEntries({ entry: { path: folder.path("entry.h5"), record } }, ({ entry }) => {
    entry.verify();
    for (const [n, name] of NAMES.entries())
      expect(entry.read(name).join()).toBe(places.x.map((x) => x + n).join());
    expect(entry.read("y").join()).toBe(places.y.join());
    expect(entry.read("image").join()).toBe(entry.read("image_centre").join());
  });
  expect(values.a.join()).toBe(places.x.join());
  return rounds;
}

it("joins parts into columns in the ROIs' order, and asks again for those that are lost or damaged", async () => {
  expect(await joined(() => undefined)).toBe(1);
  const once = (paths, round) => {
    if (round > 0) return;
    rmSync(paths[3]);
    writeFileSync(paths[7], readFileSync(paths[7]).fill(1, 100, 101).fill(2, 101, 102));
  };
  expect(await joined(once)).toBe(2);
  await expect(joined((paths) => rmSync(paths[0]))).rejects.toThrow(/lost from the cache/);
});

it("counts the longest chunk of each batch as serial, and so all of a step that is one chunk", () => {
  const account = new Account();
  [1, 5, 2].forEach(account.batch());
  [4].forEach(account.batch());
  expect(account.seconds).toEqual({ serial: 9, parallel: 3 });
});
