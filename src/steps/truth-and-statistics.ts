import type { Step } from "../engine/step.js";
import { compare } from "./compare.js";
import { intersect } from "./intersect.js";
import { spatstat } from "./spatstat/step.js";

/** The steps that measure a specimen's statistics, or results against its truth. */
export const TRUTH_AND_STATISTICS_STEPS: Step[] = [spatstat, intersect, compare];
