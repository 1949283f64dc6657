/** The command line. Each command loads its code when it is chosen, so that `--help` starts at once. */

import { Command, CommanderError, InvalidArgumentError } from "commander";
import { errorCode } from "../base/errors.js";
import { VERSION } from "../base/package.js";
import type { PipelineFlags } from "./arguments.js";
import { EXIT, reportError } from "./exit.js";
import type { RunFlags } from "./run.js";

const repeated = (value: string, earlier: string[] | undefined): string[] => [
  ...(earlier ?? []),
  value,
];

/** Far above any machine's cores; each thread takes memory of its own. */
const MOST_THREADS = 1024;

function threadCount(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MOST_THREADS) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from 1 to ${MOST_THREADS}.`);
}

const program = new Command("apxtal")
  .description("Finds lattice planes, phases and orientations in atom probe reconstructions.")
  .version(VERSION)
  .exitOverride()
  .addHelpText(
    "after",
    "\nExamples:\n  apxtal run demo\n  apxtal run map --set reconstruction=x.pos --set ranges=x.rrng --set phases=Al",
  );

function pipelineCommand(name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument("<pipeline>", "a YAML or XML file, or the name of a shipped pipeline such as map")
    .option(
      "--set <name=value>",
      "give a parameter; repeatable; a list is comma-separated",
      repeated,
    )
    .option("--params <file>", "read parameters from a file");
}

pipelineCommand("run", "run a pipeline")
  .option("--out <folder>", "where the results go (default: results/NAME)")
  .option("--cache <folder>", "where steps are cached (default: .apxtal/cache)")
  .option("--threads <count>", "worker threads (default: one for each core)", threadCount)
  .option("--until <step>", "run only this step and those that it needs")
  .option("--force <step>", "run this step even if it is cached; repeatable", repeated)
  .option("--keep-going", "after a failure, finish the steps that do not depend on it")
  .action(async (pipeline: string, flags: RunFlags) => {
    process.exitCode = await (await import("./run.js")).run(pipeline, flags);
  });

pipelineCommand("validate", "check a pipeline without running it").action(
  async (pipeline: string, flags: PipelineFlags) =>
    (await import("./validate.js")).validate(pipeline, flags),
);

program
  .command("steps")
  .description("list the kinds of step, or describe one")
  .argument("[name]", "the step to describe")
  .action(async (name?: string) => (await import("./steps.js")).steps(name));

program
  .command("inspect")
  .description("say what a reconstruction, range file or result holds")
  .argument("<file>")
  .option("--json", "print JSON")
  .action(async (file: string, flags: { json?: boolean }) => {
    const { json, lines } = await (await import("../steps/inspect.js")).inspectFile(file);
    (await import("./print.js")).print(
      flags.json ? JSON.stringify(json, null, 2).split("\n") : lines,
    );
  });

// A reader that has seen enough, such as `head`, is no error.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error) => {
    if (errorCode(error) !== "EPIPE") throw error;
  });
}

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError)
    process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.badInput;
  else process.exitCode = reportError(error);
}
