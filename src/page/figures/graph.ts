/** The pipeline as boxes and arrows, from left to right. */

import * as Plot from "@observablehq/plot";
import type { GraphNode } from "../model.js";
import { GREY, INK } from "../palette.js";
import { plot, stack, widthOf } from "./drawing.js";
import { swatchKey } from "./keys.js";

const FILLS: Partial<Record<string, string>> = {
  ran: "#cfe0fb",
  cached: "#d3efd5",
  failed: "#f9c9c3",
  skipped: "#eceef1",
};
/** In pixels. */
const BOX = { height: 36, gapX: 30, gapY: 14 };

interface Placed extends GraphNode {
  column: number;
  row: number;
  /** All that it needs, however indirectly. */
  before: Set<string>;
}

/** Each node goes one column after the last that it needs. Nodes come after those that they need. */
function place(nodes: GraphNode[]): Map<string, Placed> {
  const [placed, heights] = [new Map<string, Placed>(), new Map<number, number>()];
  for (const node of nodes) {
    const sources = node.needs.flatMap((id) => placed.get(id) ?? []);
    const column = Math.max(-1, ...sources.map((source) => source.column)) + 1;
    const row = heights.get(column) ?? 0;
    heights.set(column, row + 1);
    placed.set(node.id, {
      ...node,
      column,
      row,
      before: new Set(sources.flatMap(({ id, before }) => [id, ...before])),
    });
  }
  return placed;
}

export function drawGraph(nodes: GraphNode[]): SVGSVGElement {
  const placed = place(nodes);
  const all = [...placed.values()];
  const boxWidth = Math.max(88, ...all.map(({ id }) => widthOf(id) + 8));
  const left = ({ column }: Placed): number => 2 + column * (boxWidth + BOX.gapX);
  const middle = ({ row }: Placed): number => 2 + BOX.height / 2 + row * (BOX.height + BOX.gapY);
  const edges = all.flatMap((to) => {
    const sources = to.needs.flatMap((id) => placed.get(id) ?? []);
    return sources
      .filter((from) => !sources.some(({ before }) => before.has(from.id)))
      .map((from) => ({
        x1: left(from) + boxWidth,
        y1: middle(from),
        x2: left(to),
        y2: middle(to),
      }));
  });
  const [width, height] = [
    Math.max(...all.map(left)) + boxWidth + 2,
    Math.max(...all.map(middle)) + BOX.height / 2 + 8,
  ];
  const centre = { x: (node: Placed) => left(node) + boxWidth / 2, y: middle };
  const drawn = plot({
    width,
    height,
    margin: 0,
    x: { type: "identity", axis: null },
    y: { type: "identity", axis: null },
    color: { type: "identity" },
    marks: [
      Plot.link(edges, {
        x1: "x1",
        y1: "y1",
        x2: "x2",
        y2: "y2",
        curve: "bump-x",
        stroke: "#66707d",
        markerEnd: "arrow",
      }),
      Plot.rect(all, {
        x1: left,
        x2: (node: Placed) => left(node) + boxWidth,
        y1: (node: Placed) => middle(node) - BOX.height / 2,
        y2: (node: Placed) => middle(node) + BOX.height / 2,
        fill: ({ status }: Placed) => FILLS[status],
        stroke: GREY,
        rx: 4,
      }),
      Plot.text(all, { ...centre, text: "id", dy: -7, fontWeight: "bold", fill: INK }),
      Plot.text(all, {
        ...centre,
        text: ({ status, seconds }: Placed) => `${status}, ${seconds.toFixed(2)} s`,
        dy: 8,
        fontSize: 11,
      }),
    ],
  });
  const statuses = [...new Set(all.map(({ status }) => status))];
  return stack([
    drawn,
    swatchKey(
      statuses.map((name) => ({ name, colour: FILLS[name] ?? GREY })),
      width,
    ),
  ]);
}
