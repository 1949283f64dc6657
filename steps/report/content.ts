/** Reduces the step's inputs to the sections of the page. */

import type { WriterOf } from "../../engine/result.js";
import type { StepContext } from "../../engine/step.js";
import type { Figure, Section } from "../../page/model.js";
import type { Atoms } from "../kinds/atoms.js";
import type { Hits } from "../kinds/hits.js";
import type { Orientations } from "../kinds/orientations.js";
import type { Surface } from "../kinds/surface.js";
import { TableReader } from "../kinds/table.js";
import { atomMap } from "./atom-map.js";
import { calibrationFigures, calibrationHeadline } from "./calibration/section.js";
import { calibrationIn } from "./calibration/sources.js";
import { boundaryFigures } from "./chemistry/boundaries.js";
import { siteFigures } from "./chemistry/sites.js";
import { closeUps } from "./close-ups.js";
import { detectorFigure } from "./detector.js";
import { headlineOf } from "./headline.js";
import { mapData } from "./map-data.js";
import { massSpectrum } from "./mass-spectrum.js";
import { plotFigure } from "./plots.js";
import { scanOf } from "./scan.js";
import { grainsIn, sequenceIn, sequencePoles } from "./sequence-poles.js";
import type { Settings } from "./settings.js";
import { Sheet, sheetOf } from "./sheet.js";
import { solutionsTable } from "./solutions.js";
import { poleSpacings, spacingFigures } from "./spacing.js";
import { normalsFigure, poleFigures } from "./stereograms.js";
import { store, type StoredReport } from "./stored.js";
import { strengthFigure } from "./strength.js";
import { tableFigure } from "./tables.js";

interface Inputs {
  rois?: TableReader;
  sequence?: TableReader;
  calibration?: TableReader;
  uncalibrated?: TableReader;
  grains?: TableReader;
  composition?: TableReader;
  occupancy?: TableReader;
  surface?: Surface;
  atoms?: Atoms;
  ions?: Hits;
  solutions?: Orientations;
}

/** Every input that is a table, by the name of its port. */
function sheetsOf(inputs: Inputs): Map<string, Sheet> {
  const { solutions, atoms } = inputs;
  const sheets = new Map<string, Sheet>();
  for (const [name, input] of Object.entries(inputs)) {
    if (!(input instanceof TableReader)) continue;
    const kept = solutions && input === solutions && atoms && solutionsTable(solutions, atoms);
    sheets.set(name, kept ? new Sheet(name, kept) : sheetOf(name, input as TableReader));
  }
  return sheets;
}

const section = (title: string, ...groups: Figure[][]): Section => ({
  title,
  groups: groups.filter(({ length }) => length > 0).map((figures) => ({ figures })),
});

export async function storeContent(
  context: StepContext<Settings, Inputs, WriterOf<StoredReport>>,
): Promise<void> {
  const { settings, inputs, output, progress } = context;
  const { surface, atoms, ions } = inputs;
  const pause = (): Promise<void> => progress(0, 0, "figures");
  const sheets = sheetsOf(inputs);
  const [poles, depth, grains] = ["poles", "depth", "grains"].map((name) => sheets.get(name));
  const scan = await scanOf(context);
  const [sequence, found] = [sequenceIn(inputs.sequence), grainsIn(inputs.grains)];
  const inSequence = sequence ? sequencePoles(sequence, poles, found) : [];
  const detector = sequence ? detectorFigure(sequence, inSequence, found) : [];
  const hasPoles = inSequence.length > 0;

  const plots = settings.plots.map((plot) => ({
    chart: plotFigure(plot, sheets.get(plot.table) as Sheet, scan),
    caption: plot.caption,
    overlay: plot.overlay,
  }));
  await pause();
  const details = scan && atoms ? await closeUps(context, scan, atoms) : [];
  const normals = normalsFigure(scan, poles);
  const charts = [
    ...(scan ? strengthFigure(scan) : []),
    ...spacingFigures(scan, { poles, depth, inSequence }),
  ];
  const calibration = calibrationIn(inputs.calibration);
  const run = { ions, before: sequenceIn(inputs.uncalibrated), after: sequence };
  const calibrated = calibration ? await calibrationFigures(calibration, run, pause) : [];
  const sections = [
    { ...section("Calibration", ...calibrated), leads: true },
    { ...section("Detector", hasPoles ? detector : []), leads: true },
    section("Composition and sites", ...siteFigures(inputs)),
    section("Boundaries", ...boundaryFigures(sheets)),
    section(
      "Plots",
      plots.map(({ chart }) => chart),
    ),
    section(
      "Planes",
      // The poles of a sequence are many, so their stereogram gets the larger size of a row of two.
      ...(hasPoles && poles
        ? [[...normals, ...poleSpacings(poles)], charts]
        : [[...normals, ...charts]]),
      tableFigure("Poles", poles),
    ),
    section(
      "Orientations",
      tableFigure("Grains", grains),
      tableFigure("Boundaries", sheets.get("boundaries")),
      ...(scan ? poleFigures(scan, grains) : []),
    ),
    { title: "ROIs in detail", groups: details },
    section("Detector", hasPoles ? [] : detector),
    section("Ions", await massSpectrum(context, settings.ranges)),
  ].filter(({ groups }) => groups.length > 0);

  const map = scan && scan.rois.rowCount > 0 ? await mapData(scan, surface, grains) : undefined;
  const atomSample = atoms && (await atomMap(context, { atoms, surface }, { grains, poles }));
  const wholeRun = detector.map((figure) => ({ ...figure, frames: figure.frames.slice(0, 1) }));
  const lead = headlineOf(scan, found?.rows(), inSequence.length);
  if (calibration)
    lead.headline = `${calibrationHeadline(calibration)} ${lead.headline ?? ""}`.trim();
  store(
    output,
    { ...lead, map, atoms: atomSample, sections },
    { plots, closeUp: details.at(0), detector: wholeRun.at(0) },
  );
}
