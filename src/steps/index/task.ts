import type { Task } from "../../engine/step.js";
import { toEuler } from "../../science/crystal/rotation.js";
import { Indexer, type IndexerSettings } from "../../science/indexing/indexer.js";
import { scoped } from "../../science/kernels/kernels.js";
import { Neighbourhood } from "../../science/signal/cloud.js";
import { PLANE_COLUMNS, setPlanes } from "../data/planes.js";
import {
  atomsNear,
  centresOf,
  emptyValues,
  type RoiChunk,
  type RoiValues,
} from "../data/roi-work.js";
import { STATUSES } from "../data/rois.js";

/** In the order of rois.csv. */
export const INDEX_COLUMNS = [
  "atoms",
  "status",
  "phase",
  "phi1",
  "Phi",
  "phi2",
  "error_deg",
  "p_value",
  ...PLANE_COLUMNS,
  "grain",
  "spacing_ratio",
] as const;

export const indexTask: Task<
  IndexerSettings,
  RoiChunk,
  RoiValues<(typeof INDEX_COLUMNS)[number]>
> = {
  module: import.meta.url,
  name: "indexTask",
  run: (chunk, settings, { atoms }) =>
    scoped(() => {
      const centres = centresOf(chunk);
      const neighbourhood = new Neighbourhood(atomsNear(atoms, chunk), chunk.radius, centres);
      const indexer = new Indexer(chunk.radius, settings);
      const values = emptyValues(INDEX_COLUMNS, centres.length);
      centres.forEach((centre, row) => {
        const cloud = neighbourhood.gather(centre);
        const { status, pValue, planes, orientation } = indexer.examine(cloud);
        values.atoms[row] = cloud.count;
        values.status[row] = STATUSES.indexOf(status);
        values.p_value[row] = pValue ?? NaN;
        if (planes) setPlanes(values, row, planes);
        if (!orientation) return;
        values.phase[row] = orientation.phase;
        [values.phi1[row], values.Phi[row], values.phi2[row]] = toEuler(orientation.rotation);
        values.error_deg[row] = orientation.error;
        values.spacing_ratio[row] = orientation.spacingRatio;
      });
      return values;
    }),
};
