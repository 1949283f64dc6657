/** A run of ions from a reconstruction, in the file's order. */
export interface IonBatch {
  /** x, y, z triples in nm. */
  positions: Float32Array;
  /** Mass-to-charge in Da. */
  masses: Float32Array;
}

/** A reconstruction whose layout has been checked, and which can be read in bounded memory. */
export interface Reconstruction {
  format: string;
  ions: number;
  /** Throws an InputError at the first position that is not finite. */
  batches(): AsyncIterable<IonBatch>;
}
