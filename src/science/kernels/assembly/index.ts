export { transformLines } from "./fft";
export { gather } from "./gather";
export { describeSpectrum, findMaxima, powerAt, scanAboutAxis } from "./spectrum";
export { extractRow, foldGrid, prepareSpread, spread } from "./spread";
export { residualMoments, sumWaves } from "./sums";
export { imageDifferences, interpolate, project } from "./signature";
