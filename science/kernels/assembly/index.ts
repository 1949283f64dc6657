export { midrange, sumPositions, sumProducts, sumRow } from "./extent";
export { extractFixedRows, extractRows } from "./extract";
export { transformFixedLines, transformLines } from "./fft";
export { fixStencils, heaviestRow, scaleLines, spreadFixed } from "./fixed-spread";
export { atomsReached, gather, sortIntoCells } from "./gather";
export { planeMaxima } from "./peaks";
export { residualMoments } from "./residuals";
export {
  convolveRows,
  countHits,
  halvePlane,
  ringMaxima,
  ringPowers,
  storeCellSpectra,
} from "./ring-search";
export { ringMoments, ringSeries, seriesPowers } from "./ring-sums";
export { imageDifferences, interpolate, project, raiseImage, reweigh } from "./signature";
export { describeSpectrum, findMaxima, powersAt, scanAboutAxis } from "./spectrum";
export { foldGrid, makeAdvances, makeWaves, prepareSpread, spread } from "./spread";
export { planeMoments, sumMoments } from "./sums";
export { sumWaves } from "./waves";
