/**
 * How the kernels' data lies in memory. Both TypeScript and AssemblyScript compile this file, so it holds
 * nothing but whole numbers. A word is 4 bytes: a float, unless it is called an integer.
 */

/**
 * A cloud is five rows of words, a stride apart: x, y, z, ion type and weight. Each row is padded with zeros
 * to a multiple of `CLOUD_PADDING` atoms.
 */
export const CLOUD_ROWS = 5;
export const CLOUD_PADDING = 16;
export const TYPE_ROW = 3;
export const WEIGHT_ROW = 4;

/**
 * A block of atoms to gather from is cut into this many cells along each axis. Its entry has its least x, y and z, its
 * greatest, and its cells to a nm, in four words each. Then come the address of each cell's first atom, and that of the end.
 */
export const CELLS_A_SIDE = 8;
export const GATHERED_BLOCK_WORDS = 12 + CELLS_A_SIDE * CELLS_A_SIDE * CELLS_A_SIDE + 4;

/** Sums over a cloud's positions, as doubles: x, y, z, xx, xy, xz, yy, yz and zz. */
export const POSITION_SUMS = 9;

/**
 * A value of F: its real part, then its imaginary part. A transform is stored as [kz][ky][kx] of these. In place of the
 * real part after a row's last kx stands the row's greatest |F|², by which a search for peaks passes most rows over.
 */
export const COMPLEX_BYTES = 8;

/** A slab is this many neighbouring planes of kz, one in each SIMD lane. */
export const SLAB_PLANES = 4;

/** A cell of a slab, and an element of an FFT: four real parts, then four imaginary parts. In 16 bits it holds two slabs. */
export const CELL_BYTES = 32;

/**
 * A butterfly of an FFT. Four integers: its radix, its first leg and the legs' spacing (both in elements), and
 * whether it has twiddle factors. Then room for eight complex twiddle factors. In 16 bits, each part fills both halves of its word.
 */
export const BUTTERFLY_WORDS = 20;

/**
 * An atom's stencil on the spreading grid: eight weights along x, eight along y, its first column and first row
 * (integers), its z and its weight. The third of each eight is 1, and only the window's width of them count.
 */
export const STENCIL_WORDS = 20;

/**
 * A stencil in 16 bits: a cell with the atom's waves; four weights along the grid's rows, four across them, and the advance
 * from one slab to the next, each in both halves of a word; the address of its first cell; and a word to spare.
 */
export const FIXED_STENCIL_WORDS = 20;

/** The magnitudes in a line of 16 bits are made to add up to this. It leaves room for what rounding adds. */
export const LINE_TOTAL = 32000;

/** A row of a slab to write. Two integers: its number, and the greatest |kx| that is wanted of it, in grid steps. */
export const OUTPUT_ROW_WORDS = 2;

/** The table of the spreading window has this many rows to a cell, each of eight weights, and two rows more. */
export const WINDOW_TABLE_ROWS = 256;

/** An entry in a list of peaks: height, x, y and z, in grid steps. The highest comes first; unused entries hold 0. */
export const PEAK_WORDS = 4;

/** A vector that turns about an axis: its part along the axis, its part across, and the latter turned by 90°. */
export const SCANNED_VECTOR_WORDS = 9;

/**
 * A step of a recipe for exact sums. Three integers: the index of a vector, and the two earlier vectors whose sum
 * it is. Those two count from 1, are negative for the opposite vector, and are 0 if there are none.
 */
export const RECIPE_STEP_WORDS = 3;

/** The exact sums at one k, with φ = 2π k·r: Σ w cos φ, Σ w sin φ, then that pair with each term times x, y and z. */
export const SUMS_WORDS = 8;

/** Atoms go through all waves this many at a time, so that the waves stay in the first-level cache. */
export const WAVE_STRETCH_ATOMS = 128;

/** A stretch's wave: a cosine and a sine of 16 bits for each atom. */
export const WAVE_BYTES = 4 * WAVE_STRETCH_ATOMS;

/** The room that the sum of residuals needs for each of its vectors. */
export const RESIDUAL_SCRATCH_WORDS = 17;

/** Sums over the atoms: the nine of r uᵀ, row after row, and then xx, xy, xz, yy, yz and zz of u uᵀ. */
export const RESIDUAL_MOMENTS = 15;

/**
 * A place at which to interpolate F from 4 × 4 × 4 grid points. Two integers: the index of its first point, and
 * that of its result. Then four weights along each of x, y and z.
 */
export const TARGET_WORDS = 14;

/** Images are compared with a dictionary this many at a time, interleaved node by node. */
export const INTERLEAVED_IMAGES = 8;
