import { toEuler } from "../../science/crystal/rotation.js";
import { GpuIndexer, type Examined } from "../../science/gpu/indexer.js";
import { ChunkIndexer, type ChunkIndexerSettings } from "../../science/indexing/chunk-indexer.js";
import { Indexer, type RoiResult } from "../../science/indexing/indexer.js";
import { DOUBTS, type Orientation, type OrientationResult } from "../../science/indexing/orient.js";
import { canWiden, Surroundings, WIDENING } from "../../science/indexing/surroundings.js";
import { CONCLUSIVE_POWER } from "../../science/indexing/unexplained.js";
import { scoped, scopedTask } from "../../science/kernels/memory.js";
import { labelOf, LATTICE_LABELS, type NamedLattice } from "../../science/lattice/named-lattice.js";
import { rowOf, type Vector } from "../../science/math/vector.js";
import type { Atoms } from "../kinds/atoms.js";
import { packLattices } from "../kinds/lattices.js";
import { STATUSES } from "../kinds/scores.js";
import { centresOf, countOf, type RoiChunk } from "../roi-work/chunks.js";
import { cloudsOf, defineRoiTask, type CloudOf } from "../roi-work/clouds.js";
import { emptyValues, type ChunkResult } from "../roi-work/columns.js";
import { PLANE_COLUMNS, setPlanes } from "../roi-work/planes.js";
import { ORIENTED_BY } from "./result.js";

export const INDEX_NAMES = [
  "atoms",
  "status",
  "phase",
  "phi1",
  "Phi",
  "phi2",
  "error_deg",
  "p_value",
  "spacing_ratio",
  "bend_deg",
  "lattice",
  "doubt",
  "oriented_by",
  ...PLANE_COLUMNS,
] as const;

/** Arrays that cross threads hold boxed numbers, which slow all arithmetic on vectors. Parsing gives plain ones. */
const unboxed = (settings: ChunkIndexerSettings): ChunkIndexerSettings =>
  JSON.parse(JSON.stringify(settings)) as ChunkIndexerSettings;

type IndexResult = ChunkResult<(typeof INDEX_NAMES)[number]>;

/** One chunk's work but for the full searches, which differ by device. It takes kernel memory, in the caller's scope. */
class ChunkWork {
  readonly settings: ChunkIndexerSettings;
  readonly cloudOf: CloudOf;
  readonly indexer: ChunkIndexer;
  readonly #values: IndexResult["values"];
  readonly #lattices: NamedLattice[] = [];
  readonly #mayWiden: boolean;
  /** The ROIs that need their surroundings: those with too few planes, and those whose solution is `faint`. */
  readonly #undecided: { row: number; planes: Vector; faint?: OrientationResult }[] = [];

  constructor(
    private readonly chunk: RoiChunk,
    settings: ChunkIndexerSettings,
    private readonly atoms: Atoms,
  ) {
    this.settings = unboxed(settings);
    const { surroundings, candidates, band } = settings;
    this.#mayWiden = surroundings && candidates.length > 0 && canWiden(chunk.radius, band);
    this.cloudOf = cloudsOf(atoms, chunk, "cells");
    this.#values = emptyValues(INDEX_NAMES, countOf(chunk));
    const report = this.#report.bind(this);
    this.indexer = new ChunkIndexer(
      centresOf(chunk),
      chunk.radius,
      this.settings,
      this.cloudOf,
      report,
    );
  }

  /** Once every ROI has been reported. */
  finish(): IndexResult {
    if (this.#undecided.length > 0) this.#consultSurroundings();
    return { values: this.#values, lists: { roi_lattice: packLattices(this.#lattices) } };
  }

  #consultSurroundings(): void {
    const { radius, centres } = this.chunk;
    const undecided = this.#undecided.toSorted((a, b) => a.row - b.row);
    const wider = {
      radius: WIDENING * radius,
      centres: Float64Array.from(undecided.flatMap(({ row }) => rowOf(centres, row))),
    };
    const wideCloudOf = cloudsOf(this.atoms, wider, "cells");
    const surroundings = new Surroundings(radius, this.settings);
    undecided.forEach(({ row, planes, faint }, index) => {
      if (!faint) {
        const orientation = surroundings.orient(this.cloudOf(row), planes, wideCloudOf(index));
        if (orientation) this.#orient(row, orientation, "surroundings");
      } else if (surroundings.refutes(faint, () => wideCloudOf(index))) {
        this.#values.status[row] = STATUSES.indexOf("planes");
        this.#values.doubt[row] = DOUBTS.indexOf("other planes");
      } else this.#orient(row, faint.orientation, "own atoms");
    });
  }

  #report(row: number, result: RoiResult, atoms: number): void {
    const values = this.#values;
    values.atoms[row] = atoms;
    values.status[row] = STATUSES.indexOf(result.status);
    values.p_value[row] = result.pValue ?? NaN;
    if (result.planes) setPlanes(values, row, result.planes);
    const planes = this.#mayWiden ? result.planes?.k : undefined;
    if (result.status === "oriented") {
      const isFaint = Math.max(...result.winner.powers) < CONCLUSIVE_POWER;
      if (planes && isFaint) this.#undecided.push({ row, planes, faint: result });
      else this.#orient(row, result.orientation, "own atoms");
      return;
    }
    const { status, lattice, doubt } = result;
    if (doubt) values.doubt[row] = DOUBTS.indexOf(doubt);
    if (lattice) {
      values.lattice[row] = LATTICE_LABELS.indexOf(labelOf(lattice));
      this.#lattices.push(lattice);
    } else if (status === "planes" && planes && !doubt) this.#undecided.push({ row, planes });
  }

  #orient(row: number, orientation: Orientation, by: (typeof ORIENTED_BY)[number]): void {
    const values = this.#values;
    values.status[row] = STATUSES.indexOf("oriented");
    values.oriented_by[row] = ORIENTED_BY.indexOf(by);
    values.phase[row] = orientation.phase;
    [values.phi1[row], values.Phi[row], values.phi2[row]] = toEuler(orientation.rotation);
    values.error_deg[row] = orientation.errorDeg;
    values.spacing_ratio[row] = orientation.spacingRatio;
    values.bend_deg[row] = orientation.bendDeg;
  }
}

export const indexTask = defineRoiTask<ChunkIndexerSettings, IndexResult>({
  module: import.meta.url,
  name: "indexTask",
  run: (chunk, settings, { atoms }) =>
    scoped(() => {
      const work = new ChunkWork(chunk, settings, atoms);
      const indexer = new Indexer(chunk.radius, work.settings);
      for (const rows of work.indexer.rounds()) {
        for (const row of rows) {
          const cloud = work.cloudOf(row);
          work.indexer.record(row, indexer.examine(cloud), cloud.count);
        }
      }
      return work.finish();
    }),

  runOnGpu: (chunk, settings, { atoms }, gpu) =>
    scopedTask(async () => {
      const work = new ChunkWork(chunk, settings, atoms);
      const indexer = new GpuIndexer(gpu, chunk.radius, work.settings, work.cloudOf);
      for (const rows of work.indexer.rounds()) {
        const examined = await indexer.examine(rows);
        for (const row of rows) {
          const { result, atoms: count } = examined.get(row) as Examined;
          work.indexer.record(row, result, count);
        }
      }
      return work.finish();
    }),
});
