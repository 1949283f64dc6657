/** A study's headline figures against a parameter that the reader chooses. */

import { field, html, select } from "./dom.js";
import { figureRow } from "./figures/figure.js";
import type { Chart, Series, Study } from "./model.js";

/** With more combinations of the other parameters than this, cases are plain points. */
const MOST_LINES = 9;

type Case = Study["cases"][number];

function chartOf({ parameters, figures, cases }: Study, parameter: number, figure: number): Chart {
  const isNumber = cases.every(({ numbers }) => numbers[parameter] !== null);
  const categories = isNumber
    ? undefined
    : [...new Set(cases.map(({ texts }) => texts[parameter]))];
  const xOf = ({ texts, numbers }: Case): number =>
    categories?.indexOf(texts[parameter]) ?? numbers[parameter] ?? NaN;
  const othersOf = ({ texts }: Case): string =>
    parameters
      .flatMap(({ name }, index) => (index === parameter ? [] : `${name} ${texts[index]}`))
      .join(", ");
  const names = [...new Set(cases.map(othersOf))];
  const known = cases
    .filter(({ values }) => values[figure] !== null)
    .sort((a, b) => xOf(a) - xOf(b));
  const seriesOf = (own: Case[]): Series => ({
    mark: isNumber && names.length <= MOST_LINES ? "line" : "points",
    x: own.map(xOf),
    y: own.map(({ values }) => values[figure] ?? NaN),
    links: own.map(({ name, href, values }) => ({
      text: `${name}: ${String(values[figure])}`,
      href,
    })),
  });
  const series =
    names.length > MOST_LINES || names.length === 1
      ? [seriesOf(known)]
      : names.map((name, colour) => ({
          ...seriesOf(known.filter((own) => othersOf(own) === name)),
          name,
          colour,
        }));
  const { title, label } = figures[figure];
  return {
    kind: "chart",
    title,
    caption: "",
    x: { label: parameters[parameter].label, categories },
    y: { label },
    series,
  };
}

export function studyPanel(study: Study): HTMLElement[] {
  const against = select(study.parameters.map(({ name }, index) => [String(index), name]));
  const charts = html("div");
  const draw = (): void =>
    charts.replaceChildren(
      figureRow(study.figures.map((_, figure) => chartOf(study, Number(against.value), figure))),
    );
  against.addEventListener("change", draw);
  draw();
  const hint =
    "Each point is a case, and leads to its own report if it has one. Figures that are the same in every case are left to study.csv.";
  return [
    html("p", { class: "note" }, hint),
    html("div", { class: "controls" }, field("Against", against)),
    charts,
  ];
}
