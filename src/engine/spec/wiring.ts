import type { Problem } from "../../base/errors.js";
import { quote, suggest } from "../../base/words.js";
import { isKindOf } from "../step.js";
import type { StepNode } from "./check-step.js";

/**
 * Checks that each edge comes from a step of the right type and that there is no cycle, and orders
 * the nodes so that each follows those that feed it. A node is undefined if it failed its own check.
 */
export function checkWiring(
  nodes: ReadonlyMap<string, StepNode | undefined>,
  problems: Problem[],
): StepNode[] {
  const ordered = new Set<StepNode>();
  const trail: string[] = [];

  function visit(node: StepNode): void {
    if (ordered.has(node)) return;
    trail.push(node.id);
    for (const { port, from, takes, place } of node.edges) {
      const source = nodes.get(from);
      const report = (message: string): number => problems.push({ message, place });
      if (!nodes.has(from)) {
        const others = [...nodes.keys()].filter((id) => id !== node.id);
        report(`there is no step ${quote(from)}. ${suggest(from, others)}`);
      } else if (trail.includes(from)) {
        const cycle = [...trail.slice(trail.indexOf(from)), from].join(" needs ");
        report(`these steps form a cycle, so none can start: ${cycle}.`);
      } else if (source) {
        const gives = source.step.output;
        if (!isKindOf(gives, takes)) {
          report(
            `input "${port}" of step "${node.id}" takes ${takes.name}, but step "${from}" gives ${gives.name}.`,
          );
        }
        visit(source);
      }
    }
    trail.pop();
    ordered.add(node);
  }

  for (const node of nodes.values()) if (node) visit(node);
  return [...ordered];
}
