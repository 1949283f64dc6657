import type { StepRegistry } from "../engine/step.js";
import { exportStep } from "./export.js";
import { index } from "./index/step.js";
import { range } from "./range.js";
import { rois } from "./rois.js";
import { surface } from "./surface/step.js";
import { synthesize } from "./synthesize/step.js";
import { transcode } from "./transcode.js";
import { TRUTH_AND_STATISTICS_STEPS } from "./truth-and-statistics.js";

/** In the order of a typical pipeline, which is also that of the reference. */
const STEPS = [
  transcode,
  range,
  synthesize,
  surface,
  rois,
  index,
  ...TRUTH_AND_STATISTICS_STEPS,
  exportStep,
];

export const BUILT_IN_STEPS: StepRegistry = new Map(STEPS.map((step) => [step.name, step]));
