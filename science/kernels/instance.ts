/**
 * This thread's instance of the WebAssembly kernels. Its functions take bare numbers, so only this folder calls
 * them: each file of assembly/ has a namesake here, which wraps its kernels in functions with named arguments.
 */

import { readFileSync } from "node:fs";
import { withRelaxedSimd } from "../../base/optimiser.js";
import { packagePath } from "../../base/package.js";

type Kernel = (...values: number[]) => number;
type KernelName =
  | "sortIntoCells"
  | "atomsReached"
  | "gather"
  | "sumPositions"
  | "sumRow"
  | "sumProducts"
  | "midrange"
  | "prepareSpread"
  | "makeWaves"
  | "makeAdvances"
  | "spread"
  | "foldGrid"
  | "transformLines"
  | "extractRows"
  | "heaviestRow"
  | "fixStencils"
  | "spreadFixed"
  | "scaleLines"
  | "transformFixedLines"
  | "extractFixedRows"
  | "planeMaxima"
  | "describeSpectrum"
  | "powersAt"
  | "findMaxima"
  | "scanAboutAxis"
  | "planeMoments"
  | "sumMoments"
  | "sumWaves"
  | "residualMoments"
  | "project"
  | "interpolate"
  | "raiseImage"
  | "reweigh"
  | "imageDifferences"
  | "countHits"
  | "storeCellSpectra"
  | "halvePlane"
  | "convolveRows"
  | "ringPowers"
  | "ringMaxima"
  | "ringMoments"
  | "ringSeries"
  | "seriesPowers";
type Exports = Record<KernelName, Kernel> & { memory: WebAssembly.Memory };

let instance: Exports | undefined;

const compiled = (name: string): WebAssembly.Module =>
  new WebAssembly.Module(readFileSync(packagePath(`dist/${name}.wasm`)));

/** The kernels are built twice, and both builds give the same bytes. Relaxed SIMD is quicker only on x86. */
export function kernels(): Exports {
  if (!instance) {
    const relaxed =
      process.arch === "x64" ? withRelaxedSimd(() => compiled("kernels-relaxed")) : undefined;
    instance = new WebAssembly.Instance(relaxed ?? compiled("kernels")).exports as Exports;
  }
  return instance;
}
