/** All that is found in one ROI: its planes, their significance, and its phase and orientation. */

import type { Cloud } from "../signal/cloud.js";
import { strongestPlanes, type Planes } from "../signal/planes.js";
import { chanceOfAny, type Band } from "../signal/significance.js";
import { Spectrum } from "../signal/spectrum.js";
import { orient, type Orientation, type Phases } from "./orient.js";

export interface IndexerSettings extends Phases {
  band: Band;
  /** The p-value below which an ROI shows something. */
  significance: number;
}

export interface Finding {
  status: "sparse" | "none" | "planes" | "oriented";
  pValue?: number;
  planes?: Planes;
  orientation?: Orientation;
}

/** P cannot exceed the number of atoms, and significance takes a P of about 25. */
const FEWEST_ATOMS = 30;
const MOST_PEAKS = 16;
/**
 * An ROI can be significant by one set of planes or by a whole lattice. The p-value allows for both
 * tests by sharing its error rate between them, and this share goes to the lattice.
 */
const LATTICE_SHARE = 0.1;

export class Indexer {
  readonly #spectrum: Spectrum;

  /** Takes kernel memory, in the caller's scope. */
  constructor(
    radius: number,
    private readonly settings: IndexerSettings,
  ) {
    this.#spectrum = new Spectrum(radius, settings.band.most);
  }

  examine(cloud: Cloud): Finding {
    if (cloud.count < FEWEST_ATOMS) return { status: "sparse" };
    const { band, significance } = this.settings;
    const [spectrum, extent] = [this.#spectrum, cloud.extent()];
    spectrum.take(cloud, extent);
    const peaks = spectrum.peaks(band.least, MOST_PEAKS);
    const planes = strongestPlanes(cloud, extent, spectrum, peaks, band);
    if (!planes) return { status: "none", pValue: 1 };

    const sample = { cloud, covariance: extent.covariance };
    const seen = { spectrum, peaks, background: planes.background };
    const orientation = orient(sample, seen, this.settings, significance);
    const pValue = chanceOfAny(
      Math.min(
        planes.logExpected - Math.log(1 - LATTICE_SHARE),
        (orientation?.logExpected ?? Infinity) - Math.log(LATTICE_SHARE),
      ),
    );
    if (pValue > significance) return { status: "none", pValue, planes };
    return { status: orientation ? "oriented" : "planes", pValue, planes, orientation };
  }
}
