/** A few ROIs in detail: signature, spatial distribution map and spectrum, as the paper shows them. */

import { counted, rounded } from "../../base/words.js";
import type { StepContext, Task } from "../../engine/step.js";
import type { Chart, Figure, Section, Stereogram } from "../../page/model.js";
import { nearestNodeFinder } from "../../science/dictionary/nearest-node.js";
import { discImage } from "../../science/geometry/stereographic.js";
import { scoped } from "../../science/kernels/memory.js";
import type { Vector } from "../../science/math/vector.js";
import type { Cloud } from "../../science/signal/cloud.js";
import { binningOf, type Binning } from "../../science/signature/binning.js";
import { fitHarmonics } from "../../science/signature/harmonics.js";
import { Histograms } from "../../science/signature/histograms.js";
import { SignatureCalculator, type SignaturePlan } from "../../science/signature/signature.js";
import { resultsOf } from "../ingest/row-chunks.js";
import { ATOMS, type Atoms } from "../kinds/atoms.js";
import { cloudsOf, withSpecies } from "../roi-work/clouds.js";
import { ALL, speciesWeights } from "../settings/species.js";
import type { Scan } from "./scan.js";
import type { Settings } from "./settings.js";
import { pack, short } from "./sheet.js";
import { BAND } from "./strength.js";
import { strongestRois, type Roi } from "./strongest.js";

/** The paper's mesh of 40,962 directions, on pixels that are finer than it. */
const LEVEL = 6;
const PIXELS = 256;
/** In nm: that of the paper's 256 bins across an ROI of 2 nm. */
const WIDEST_BIN = 0.016;
/** In cycles per nm: the second order of most metals' widest planes. */
const SPECTRUM_END = 12;
/** A smaller map may have started no worker, and one takes longer to start than a close-up to draw. */
const SPREAD_FROM_ROIS = 2 ** 15;

interface Choice {
  title: string;
  roi: Roi;
  /** The spacing that its signature is taken at, in nm. */
  d: number;
}

/** The weakest ROI follows the strongest, at the first one's spacing, if it is not above chance: it shows what nothing looks like. */
async function choose(scan: Scan, count: number): Promise<{ strong: Choice[]; weak?: Choice }> {
  const { chosen, weakest } = await strongestRois(scan, count);
  const strong = chosen.map((roi, rank) => ({
    title:
      rank > 0
        ? "The strongest of another grain or spacing"
        : `The strongest ROI${scan.tally.pValues.count > 0 && !roi.hasSignal ? ", not above chance" : ""}`,
    roi,
    d: roi.d,
  }));
  if (!weakest || !chosen[0].hasSignal || weakest.hasSignal) return { strong };
  return {
    strong,
    weak: { title: "The weakest ROI, for comparison", roi: weakest, d: chosen[0].d },
  };
}

function sphereFigure(
  title: string,
  caption: string,
  values: Float32Array | Float64Array,
  least = 0,
): Stereogram {
  const nodeAt = nearestNodeFinder(LEVEL);
  const most = Math.max(least, ...values) || 1;
  const byteAt = (along: Vector): number =>
    Math.round((254 * Math.max(0, values[nodeAt(...along)])) / most);
  const image = {
    pixels: pack(Uint8Array.from(discImage(PIXELS, byteAt, 255))),
    most: short(most),
  };
  return { kind: "stereogram", title, caption, tilt: 90, series: [], scale: "κ", image };
}

function profileFigures(cloud: Cloud, binning: Binning, normal: Vector, d: number): Chart[] {
  const { bins, width, length } = binning;
  const histograms = new Histograms(binning, 0);
  const counts = Array.from(histograms.counts(cloud, normal), short);
  const kappaIn = histograms.spectrum(cloud, normal);
  const shown = [
    ...Array(1 + Math.min(bins / 2, Math.floor(Math.max(SPECTRUM_END, 1.2 / d) * length))).keys(),
  ];
  return [
    {
      kind: "chart",
      title: "Spatial distribution map",
      caption: `Along its strongest planes' normal, (${normal.map((part) => part.toFixed(3)).join(", ")}).`,
      x: { label: "Distance from the centre (nm)" },
      y: { label: `Atoms per ${rounded(width)} nm` },
      series: [
        {
          mark: "steps",
          x: counts.map((_, bin) => short((bin + 0.5 - bins / 2) * width)),
          y: counts,
        },
      ],
    },
    {
      kind: "chart",
      title: "Its spectrum",
      caption: "The Fourier amplitude of that map. A peak that falls between two bins reads low.",
      x: { label: "Frequency 1/d (1/nm)" },
      y: { label: "κ", range: [0, 1] },
      series: [
        {
          mark: "line",
          x: shown.map((bin) => short(bin / length)),
          y: shown.map((bin) => short(kappaIn(bin))),
        },
      ],
      rules: [{ axis: "x", at: short(1 / d), label: `d = ${d.toFixed(4)} nm` }],
    },
  ];
}

type Group = Section["groups"][number];

interface Drawing {
  radius: number;
  modes: number[];
  species: { name: string; weights: readonly number[] | null }[];
  /** For each species, the least top of its signature's scale. */
  tops: (number | undefined)[];
}

/** For each species that the ROI holds, its figures and its highest κ. */
type CloseUp = ({ group: Group; kappa: number } | undefined)[];

export const closeUpTask: Task<Drawing, Choice, CloseUp, { atoms?: Atoms }> = {
  module: import.meta.url,
  name: "closeUpTask",
  reads: { atoms: ATOMS },
  run({ title, roi, d }, { radius, modes, species, tops }, { atoms }) {
    const { centre, normal, grain } = roi;
    const m = Math.min(
      12,
      Math.max(8, Math.ceil(Math.log2((2 * radius) / Math.min(WIDEST_BIN, d / 4)))),
    );
    const band: [number, number] = [(1 - BAND) * d, (1 + BAND) * d];
    const caption = `For each direction, the highest κ at spacings from ${band[0].toFixed(3)} to ${band[1].toFixed(3)} nm.`;
    const place = `at (${centre.map((part) => rounded(part, 4)).join(", ")}) nm${grain > 0 ? `, in grain ${grain}` : ""}`;

    return scoped(() => {
      const all = cloudsOf(atoms as Atoms, { radius, centres: Float64Array.from(centre) })(0);
      // For one ROI, the histograms are done before the non-uniform FFT is planned.
      const plan: SignaturePlan = { level: LEVEL, m, beta: 0, method: "histogram", bands: [band] };
      const calculator = new SignatureCalculator(radius, plan);
      return species.map(({ name, weights }, index) =>
        withSpecies(all, weights, (cloud) => {
          if (cloud.count === 0) return undefined;
          const [{ image, kappa }] = calculator.computeSignatures(cloud);
          const figures: Figure[] = [
            sphereFigure("Signature", caption, image, tops.at(index)),
            ...modes.map((count) => {
              const { fitted, residual } = fitHarmonics(image, LEVEL, count, Math.max(...modes));
              return sphereFigure(
                `As ${count} spherical harmonics`,
                `The relative residual is ${residual.toFixed(2)}.`,
                fitted,
              );
            }),
            ...profileFigures(cloud, binningOf(radius, m), normal, roi.d),
          ];
          const ions = counted(cloud.count, name === ALL ? "ion" : `${name} ion`);
          return { group: { title: `${title}: ${ions} ${place}`, figures }, kappa };
        }),
      );
    });
  },
};

export async function closeUps(
  context: Pick<
    StepContext<Settings, { atoms?: Atoms }>,
    "settings" | "inputs" | "map" | "progress"
  >,
  scan: Scan,
  atoms: Atoms,
): Promise<Group[]> {
  const { species: names, modes, closeUps: count } = context.settings;
  const weights = speciesWeights(atoms, names);
  const species = names.map((name, index) => ({ name, weights: weights[index] }));
  async function draw(chunks: Choice[], tops: Drawing["tops"]): Promise<CloseUp[]> {
    const shared = { radius: scan.layout.radius, modes, species, tops };
    if (scan.rois.rowCount >= SPREAD_FROM_ROIS)
      return resultsOf(context, closeUpTask, { shared, chunks, unit: "ROIs", size: () => 1 });
    const drawn: CloseUp[] = [];
    for (const chunk of chunks) {
      drawn.push(await closeUpTask.run(chunk, shared, { atoms }));
      await context.progress(0, 0, "figures");
    }
    return drawn;
  }
  const { strong, weak } = await choose(scan, count);
  const drawn = await draw(strong, []);
  // The weakest ROI is drawn to the scale of the first.
  const tops = species.map((_, index) => drawn.find((each) => each[index])?.[index]?.kappa);
  if (weak) drawn.push(...(await draw([weak], tops)));
  return drawn.flat().flatMap((each) => each?.group ?? []);
}
