import { once } from "node:events";
import { cpSync, readdirSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { project } from "../support/cli.js";

/** A scratch project that holds the modules of ./steps. */
export function toyProject(files) {
  const own = project(files);
  cpSync(new URL("steps", import.meta.url), own.folder, { recursive: true });
  return own;
}

export const numbers = (settings = {}) => ({ uses: "./numbers.mjs", with: settings });
export const scale = (table, settings = {}) => ({
  uses: "./scale.mjs",
  in: { table },
  with: settings,
});
export const csv = (table, file = "n.csv") => ({ uses: "export", in: { table }, with: { file } });

/** The values of the column `n` of a CSV. */
export const column = (own, file = "out/n.csv") => own.csv(file).map(({ n }) => n);

/** The ids of the steps of a run.json that have this status. */
export const withStatus = (run, wanted) =>
  run.steps.filter(({ status }) => status === wanted).map(({ id }) => id);

export const stepOf = (run, id) => run.steps.find((step) => step.id === id);

/** Every file under a folder of the project. */
export const filesIn = (own, folder) =>
  readdirSync(own.path(folder), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ name }) => name)
    .sort();

/** Starts the CLI. `output()` is all that it has printed, and `ended` gives its exit status. */
export function launch(own, ...args) {
  const child = own.start(...args);
  let text = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (part) => (text += part));
  const ended = once(child, "close").then(([status]) => status);
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await ended;
  });
  return { child, ended, output: () => text };
}

/** Waits until a condition holds. */
export async function until(condition) {
  for (let tries = 0; !condition(); tries++) {
    if (tries > 6000) throw new Error(`this never came true: ${condition}`);
    await setTimeout(10);
  }
}
