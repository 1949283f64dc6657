import { Listr, ListrLogger, ProcessOutput } from "listr2";
import type { RunEvent, StepRecord } from "../engine/run/events.js";
import { printable } from "./print.js";
import type { Display } from "./progress.js";
import { endText, ProgressText } from "./progress-text.js";

/** One line of the list, which stays open until its step ends. */
class Line {
  readonly progress = new ProgressText();
  readonly ended: Promise<StepRecord | undefined>;
  end: (step?: StepRecord) => void = () => undefined;
  #text = "waiting";
  #task?: { title: string };

  constructor(private readonly name: string) {
    this.ended = new Promise((resolve) => (this.end = resolve));
  }

  get title(): string {
    return printable(`${this.name}  ${this.#text}`);
  }

  show(text: string, task = this.#task): void {
    [this.#text, this.#task] = [text, task];
    if (task) task.title = this.title;
  }

  attach(task: { title: string }): void {
    this.show(this.#text, task);
  }
}

/** The progress of a run as a listr2 list. The engine runs the steps; the list only mirrors them. */
export function liveList(): Display {
  const lines = new Map<string, Line>();
  let drawing: Promise<unknown> | undefined;

  function start(steps: { id: string }[]): void {
    const width = Math.max(...steps.map(({ id }) => id.length));
    for (const { id } of steps) lines.set(id, new Line(id.padEnd(width)));
    const logger = new ListrLogger<never>({ useIcons: true });
    Object.assign(logger, { process: new ProcessOutput(process.stderr, process.stderr) });
    const tasks = [...lines.values()].map((line) => ({
      title: line.title,
      async task(_: unknown, task: { title: string; skip(message: string): void }): Promise<void> {
        line.attach(task);
        const step = await line.ended;
        line.show(step ? endText(step) : "stopped");
        if (step?.status === "failed") throw new Error(line.title);
        if (!step || step.status === "skipped") task.skip(line.title);
      },
    }));
    // Left to itself, listr2 would exit on Ctrl-C, and choose its renderer by standard output.
    const options = {
      concurrent: true,
      exitOnError: false,
      registerSignalListeners: false,
      forceTTY: true,
    };
    drawing = new Listr(tasks, { ...options, rendererOptions: { logger } }).run();
  }

  return {
    onEvent(event: RunEvent) {
      if (event.kind === "planned") start(event.steps);
      if (event.kind === "started") lines.get(event.id)?.show("running");
      if (event.kind === "ended") lines.get(event.step.id)?.end(event.step);
      if (event.kind === "progress") {
        const line = lines.get(event.id);
        line?.show(line.progress.at(event, performance.now() / 1000));
      }
    },
    async close() {
      for (const line of lines.values()) line.end();
      await drawing;
    },
  };
}
