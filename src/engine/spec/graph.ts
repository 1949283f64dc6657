/** From a pipeline and its arguments to a checked graph. Every problem is found here, before any step runs. */

import { InputError, type Place, type Problem } from "../../base/errors.js";
import { quote, suggest } from "../../base/words.js";
import type { StepRegistry } from "../step.js";
import { checkStep, type StepNode } from "./check-step.js";
import { bindParameters, type Arguments } from "./parameters.js";
import { nameProblems, type Pipeline } from "./pipeline.js";
import { checkWiring } from "./wiring.js";

export interface Graph {
  pipeline: Pipeline;
  /** The parameters' resolved values. */
  parameters: Record<string, unknown>;
  /** Each node comes after those that feed it. */
  nodes: StepNode[];
  /** Required parameters with no value. A graph with any cannot run. */
  missing: (Problem & { name: string })[];
}

function clashingOutputs(nodes: readonly StepNode[]): Problem[] {
  // Compared without case, since Windows and macOS would.
  const owners = new Map([["run.json", "the engine"]]);
  const problems: Problem[] = [];
  for (const { id, publishes, place } of nodes) {
    if (publishes === undefined) continue;
    const owner = owners.get(publishes.toLowerCase());
    const message = `step "${id}" writes ${quote(publishes)}, and so does ${String(owner)}.`;
    if (owner) problems.push({ message, place });
    owners.set(publishes.toLowerCase(), `step "${id}"`);
  }
  return problems;
}

/** Throws an InputError with all problems, unless the only ones are missing parameters. */
export function checkGraph(pipeline: Pipeline, given: Arguments, registry: StepRegistry): Graph {
  const problems: Problem[] = [];
  const { bindings, values, missing } = bindParameters(pipeline, given, problems);
  problems.push(...nameProblems(pipeline.steps, "step"));
  const checked = new Map(
    [...pipeline.steps].map(([id, field]) => [
      id,
      checkStep(id, field, { registry, bindings, problems }),
    ]),
  );
  const nodes = checkWiring(checked, problems);
  problems.push(...clashingOutputs(nodes));
  if (problems.length > 0) throw new InputError(problems);
  return { pipeline, parameters: values, nodes, missing };
}

/** Throws unless `id` is a step of the graph. `place` is the option that named it. */
export function assertStepExists(graph: Graph, id: string, place: Place): void {
  const ids = graph.nodes.map((node) => node.id);
  if (!ids.includes(id))
    throw new InputError(`there is no step ${quote(id)}. ${suggest(id, ids)}`, place);
}

/** The graph with only the step `id` and the steps that it needs. */
export function graphUntil(graph: Graph, id: string): Graph {
  assertStepExists(graph, id, { source: `--until ${id}` });
  const needed = new Set([id]);
  for (const node of graph.nodes.toReversed()) {
    if (needed.has(node.id)) for (const { from } of node.edges) needed.add(from);
  }
  return { ...graph, nodes: graph.nodes.filter((node) => needed.has(node.id)) };
}
