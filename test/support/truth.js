import { specimenOf } from "../../steps/synthesize/settings.js";

const DEFAULTS = {
  phases: ["Al"],
  shape: "box",
  size: [12],
  sigmaZ: 0,
  kept: 1,
  density: 50,
  element: "Al",
  depthScale: 1,
  lateralScale: 1,
  seed: 1,
};

/** The truth of a small perfect box of Al, or of what these settings make of it. */
export const truthFor = (settings) => specimenOf({ ...DEFAULTS, ...settings });
