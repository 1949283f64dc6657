/** The model of a pipeline file: the same from YAML and from XML. */

import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import { InputError, type Problem } from "../../base/errors.js";
import { packagePath } from "../../base/package.js";
import { readText } from "../../base/text.js";
import { quote, suggest } from "../../base/words.js";
import { LIMITS } from "./limits.js";
import { setting, type JsonSchema } from "./schema.js";
import { child, fieldsOf, textOf, type Field, type Tree } from "./tree.js";
import { typeTree } from "./typing.js";

export interface Pipeline {
  name: string;
  description: string;
  /** The absolute path of its file. */
  path: string;
  params: ReadonlyMap<string, Field>;
  steps: ReadonlyMap<string, Field>;
}

const { text, flag, choice, list, map, dictionary, optional } = setting;
const anything = (description: string): JsonSchema => ({ description, optional: true });

/** Names of steps and parameters. They hold no dot or slash, which the engine's own ids use. */
export const NAME = /^[A-Za-z_][\w-]*$/;

export const PARAMETER_TYPES = {
  text,
  file: setting.file,
  length: setting.length,
  number: setting.number,
  integer: setting.integer,
  boolean: flag,
  list: (description: string) => list(description, {}),
};

export const PARAMETER_SCHEMA = map("A value that --set and --params can give.", {
  description: optional(text("What it is for.")),
  type: optional(
    choice("Without one, the settings that use it check it.", Object.keys(PARAMETER_TYPES)),
  ),
  default: anything("Its value when none is given."),
  optional: flag("Whether it may be left out, though it has no default.", { default: false }),
  choices: optional(list("The values allowed.", text(""))),
});

export const STEP_SCHEMA = map("One step.", {
  uses: text("The kind of step; `apxtal steps` lists them."),
  description: optional(text("What it is for.")),
  in: optional(dictionary("For each input port, the step that feeds it.", text(""))),
  with: optional(dictionary("Its settings.", {})),
});

export const PIPELINE_SCHEMA = map("An apxtal pipeline.", {
  apxtal: choice("The version of the pipeline format: write `apxtal: 1`.", ["1"]),
  name: optional(
    text("Names the results folder. The file's name by default.", {
      pattern: "^[^\\\\/.][^\\\\]*$",
      title: "a name that can be a folder's",
    }),
  ),
  description: optional(text("What the pipeline does.")),
  params: optional(dictionary("Its parameters, by name.", {})),
  steps: dictionary("Its steps, by id.", {}),
});

const SHIPPED = packagePath("pipelines");

/** The names of the shipped pipelines, such as `map`. */
export function shippedPipelines(): string[] {
  return readdirSync(SHIPPED, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".yaml"))
    .map((file) => file.slice(0, -".yaml".length).replaceAll("\\", "/"))
    .sort();
}

function locate(nameOrPath: string): string {
  if (existsSync(nameOrPath) && !statSync(nameOrPath).isDirectory()) return resolve(nameOrPath);
  const shipped = shippedPipelines();
  if (shipped.includes(nameOrPath)) return join(SHIPPED, `${nameOrPath}.yaml`);
  const advice = extname(nameOrPath) ? "" : ` ${suggest(nameOrPath, shipped)}`;
  throw new InputError(
    `there is no file or shipped pipeline ${JSON.stringify(nameOrPath)}.${advice}`,
  );
}

/** Reads YAML (and so JSON), or XML with the given root element. The content tells which. */
export async function readTree(path: string, what: string, xmlRoot: string): Promise<Tree> {
  const source = readText(path, what, LIMITS.fileBytes);
  const folder = dirname(resolve(path));
  return /^\s*<[^<]/.test(source.text)
    ? (await import("./xml.js")).readXml(source, folder, xmlRoot)
    : (await import("./yaml.js")).readYaml(source, folder);
}

/** Reports the names in a map of steps or parameters that break the rule for names. */
export function nameProblems(fields: ReadonlyMap<string, Field>, noun: string): Problem[] {
  return [...fields]
    .filter(([name]) => !NAME.test(name))
    .map(([name, { place }]) => ({
      message: `${quote(name)} cannot name a ${noun}. Start with a letter, and use only letters, digits, _ and -.`,
      place,
    }));
}

/** Reads a pipeline file, or the shipped pipeline of that name. Its steps are checked later, with its parameters. */
export async function readPipeline(nameOrPath: string): Promise<Pipeline> {
  const path = locate(nameOrPath);
  const tree = await readTree(path, "a pipeline", "pipeline");
  const { problems } = typeTree(tree, PIPELINE_SCHEMA, { owner: "the pipeline", noun: "field" });
  const [name, steps] = [child(tree, "name"), child(tree, "steps")];
  if (name && textOf(name)?.split("/").includes("..")) {
    problems.push({ message: 'the name of a pipeline cannot hold "..".', place: name.place });
  }
  if (problems.length === 0 && fieldsOf(steps).size === 0) {
    problems.push({ message: "the pipeline has no steps.", place: steps?.place });
  }
  if (problems.length > 0) throw new InputError(problems);
  return {
    name: textOf(name) ?? basename(path, extname(path)),
    description: textOf(child(tree, "description")) ?? "",
    path,
    params: fieldsOf(child(tree, "params")),
    steps: fieldsOf(steps),
  };
}
