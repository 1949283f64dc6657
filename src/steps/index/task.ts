import type { Task } from "../../engine/step.js";
import { toEuler } from "../../science/crystal/rotation.js";
import { Indexer, type IndexerSettings } from "../../science/indexing/indexer.js";
import { PLANE_COLUMNS, setPlanes } from "../data/planes.js";
import { emptyValues, forEachCloud, type RoiChunk, type RoiResult } from "../data/roi-work.js";
import { STATUSES } from "../data/rois.js";

const NAMES = [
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
  ...PLANE_COLUMNS,
];

export const indexTask: Task<IndexerSettings, RoiChunk, RoiResult> = {
  module: import.meta.url,
  name: "indexTask",
  run(chunk, settings, { atoms }) {
    const values = emptyValues(NAMES, chunk.centres.length / 3);
    forEachCloud(atoms, chunk, () => {
      const indexer = new Indexer(chunk.radius, settings);
      return (cloud, row) => {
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
        values.bend_deg[row] = orientation.bend;
      };
    });
    return { values };
  },
};
