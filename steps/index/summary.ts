/** What a map shows, in a few lines. */

import { counted, grouped, listed, percent, rounded } from "../../base/words.js";
import type { Summary } from "../../engine/step.js";
import type { Phase } from "../../science/crystal/phase.js";
import { millerText } from "../../science/crystal/reflections.js";
import {
  commonSpacings,
  FITTING_SPACING,
  matchSpacing,
  nominalPlanes,
  type NominalPlanes,
} from "../../science/crystal/spacings.js";
import { WIDENING } from "../../science/indexing/surroundings.js";
import { median, quantile } from "../../science/math/statistics.js";
import { radians } from "../../science/math/vector.js";
import { isAboveChance, tallyPValues } from "../../science/signal/significance.js";
import { roisText } from "../findings/rois.js";
import { scaleText } from "../findings/scale-text.js";
import { STATUSES, type Status } from "../kinds/scores.js";
import { countWith, valuesWith } from "./codes.js";
import { doubtFindings, latticeFindings } from "./lattice-findings.js";
import { ORIENTED_BY, type IndexedRois } from "./result.js";

const SPACINGS_NAMED = 4;
/** A large cell has planes of every spacing. Where more of its families than this fit, none is named: a judgement. */
const MOST_FITTING_FAMILIES = 4;
/** Fewer of the oriented ROIs than this, as along boundaries, do not change what a map resolves: a judgement. */
const WIDENED_FRACTION = 0.05;
/**
 * Where lattices show whole, the few ROIs with planes only lie on boundaries, and say nothing new. Their spacings are
 * named if there are this many for each that shows a lattice: a judgement.
 */
const MIN_PLANES_RATIO = 0.2;

/**
 * One ratio of spacings stands for a phase if its 20th and 80th percentiles are within `spread`, or within this many
 * angular errors. Noise alone spreads them by under one.
 */
const ONE_SCALE = { spread: 0.005, errors: 3 };

function offText(ratio: number): string {
  const off = Math.abs(100 * (ratio - 1)).toFixed(1);
  return off === "0.0" ? "within 0.05 % of" : `${off} % ${ratio > 1 ? "above" : "below"}`;
}

/** Says which reflection a spacing fits, if any, as the end of a sentence. */
function reflectionText(d: number, phases: Phase[], planes: NominalPlanes[]): string {
  if (planes.length === 0) return "";
  const described = (family: NominalPlanes): string =>
    `${offText(d / family.d)} ${family.phase.name} {${millerText(family.hkl)}} (${family.d.toFixed(4)} nm)`;
  const near = planes.filter((family) => Math.abs(Math.log(d / family.d)) < FITTING_SPACING);
  const crowded = phases.find(
    (phase) => near.filter((family) => family.phase === phase).length > MOST_FITTING_FAMILIES,
  );
  if (crowded) return `, which many planes of ${crowded.name} would fit`;
  const match = matchSpacing(d, planes);
  if ("fitting" in match) return `: ${described(match.fitting)}`;
  const names = listed(
    phases.map(({ name }) => name),
    "or",
  );
  return (
    `. This spacing fits no reflection of ${names}: it is ` +
    `${listed(match.nearest.map(described))}. Check the reconstruction's calibration, and the phases`
  );
}

function spacingFindings(spacings: number[], phases: Phase[]): string[] {
  const planes = nominalPlanes(phases);
  return commonSpacings(spacings, SPACINGS_NAMED).map(
    ({ d, count }) =>
      `Planes ${d.toFixed(4)} nm apart in ${counted(count, "ROI")}${reflectionText(d, phases, planes)}.`,
  );
}

/** For each phase that was found, a line and the median error. */
function phaseFindings(result: IndexedRois): { line: string; errorDeg: number }[] {
  const phaseOf = result.read("phase");
  return result.meta.phases.flatMap(({ name }, phase) => {
    const count = countWith(phaseOf, phase);
    if (count === 0) return [];
    const [errors, ratios, bends] = (["error_deg", "spacing_ratio", "bend_deg"] as const).map(
      (column) => valuesWith(phaseOf, phase, result.read(column)),
    );
    const [errorDeg, ratio, bendDeg] = [errors, ratios, bends].map(median);
    const angles =
      bendDeg > 0
        ? `angles between planes are off by up to ${bendDeg.toFixed(1)}°`
        : "angles show no distortion";
    const [low, high] = [0.2, 0.8].map((at) => quantile(ratios, at));
    const spacings =
      high - low > Math.max(ONE_SCALE.spread, ONE_SCALE.errors * radians(errorDeg))
        ? `differ from place to place, from ${low.toFixed(3)} to ${high.toFixed(3)} times the phase's`
        : `are ${scaleText(ratio)}`;
    const line = `${name}: ${counted(count, "ROI")}, with a median estimated error of ${errorDeg.toFixed(2)}°. Spacings ${spacings}, and ${angles}.`;
    return { line, errorDeg };
  });
}

export function summarizeMap(result: IndexedRois): Summary {
  const { phases, significance, warnings } = result.meta;
  const [codes, total] = [result.read("status"), result.rowCount];
  const [oriented, planes, none, sparse] = (["oriented", "planes", "none", "sparse"] as const).map(
    (status) => countWith(codes, STATUSES.indexOf(status)),
  );
  const valuesOf = (status: Status, column: "lattice" | "d" | "error_deg"): Float64Array =>
    valuesWith(codes, STATUSES.indexOf(status), result.read(column));

  const lattices = valuesOf("planes", "lattice");
  const unnamed = valuesOf("planes", "d").filter((_, at) => Number.isNaN(lattices[at]));
  const widened = countWith(result.read("oriented_by"), ORIENTED_BY.indexOf("surroundings"));

  const ofPhases = phaseFindings(result);
  const counts = [
    `${roisText(result)}: ${grouped(oriented)} oriented (${percent(oriented, total)}), ` +
      `${grouped(planes)} with planes only, ${grouped(none)} with nothing above chance, ${grouped(sparse)} with too few atoms.`,
    ...ofPhases.map(({ line }) => line),
    ...(widened > WIDENED_FRACTION * oriented
      ? [
          `Of the oriented ROIs, ${grouped(widened)} show too few planes alone, and have the orientation of a sphere ${WIDENING} times as wide.`,
        ]
      : []),
  ];
  const doubts = [...latticeFindings(result), ...doubtFindings(result, planes + oriented)];
  // Where most ROIs show planes only, as in a measured run, the answer rests on poles and not on these counts.
  const lines =
    oriented > planes
      ? { findings: [...counts, ...doubts] }
      : { findings: doubts, details: counts };
  const hints: string[] = [];
  const byChance = significance * (total - sparse);
  if (!isAboveChance(planes + oriented, byChance, tallyPValues(result.read("p_value")))) {
    hints.push(
      sparse > total / 2
        ? "Most ROIs hold too few atoms. Try a larger radius, and check that positions are in nm and that the ranges fit."
        : `No more signal than chance gives (${rounded(byChance, 2)} ROIs). A larger radius finds fainter planes, and a finer spacing narrower poles.`,
    );
  } else if (unnamed.length > MIN_PLANES_RATIO * (oriented + planes - unnamed.length))
    hints.push(...spacingFindings([...unnamed], phases));

  const figures: Record<string, number> = { rois: total, oriented, planes, none, sparse };
  if (ofPhases.length === 1) figures.median_error_deg = rounded(ofPhases[0].errorDeg);
  else if (oriented > 0)
    figures.median_error_deg = rounded(median(valuesOf("oriented", "error_deg")));
  const cautions = phases.flatMap(({ name, caution }) => (caution ? `${name}: ${caution}` : []));
  return { ...(total > 0 && { ...lines, hints }), warnings: [...cautions, ...warnings], figures };
}
