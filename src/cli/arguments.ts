import { InputError } from "../base/errors.js";
import { checkGraph, type Graph } from "../engine/spec/graph.js";
import { argument, readArguments, type Arguments } from "../engine/spec/parameters.js";
import { readPipeline } from "../engine/spec/pipeline.js";
import { BUILT_IN_STEPS } from "../steps/registry.js";

export interface PipelineFlags {
  set?: string[];
  params?: string;
}

/** Splits the NAME=VALUE of an option at its first equals sign. */
export function assignment(
  option: string,
  text: string,
): { name: string; value: string; source: string } {
  const [equals, source] = [text.indexOf("="), `${option} ${text}`];
  if (equals < 1) throw new InputError(`write ${option} NAME=VALUE.`, { source });
  return { name: text.slice(0, equals).trim(), value: text.slice(equals + 1), source };
}

/** `--set` overrides `--params`, and a later `--set` an earlier one. */
async function argumentsOf({ set = [], params }: PipelineFlags): Promise<Arguments> {
  const given = new Map(params === undefined ? [] : await readArguments(params));
  for (const text of set) {
    const { name, value, source } = assignment("--set", text);
    given.set(name, argument(value, source));
  }
  return given;
}

export async function graphOf(pipeline: string, flags: PipelineFlags): Promise<Graph> {
  return checkGraph(await readPipeline(pipeline), await argumentsOf(flags), BUILT_IN_STEPS);
}
