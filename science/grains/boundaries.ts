/** The boundaries between oriented grains. */

import { collected } from "../../base/rows.js";
import { misorientation, type Crystal, type Misorientation } from "../crystal/misorientation.js";
import { leafColumn, type RoiSurvey } from "../geometry/roi-survey.js";
import { chunkCountOf, chunksOfList, type Job } from "../geometry/roi-table.js";
import { BOTH_MARGINS, GatheredRois, type Slab } from "../geometry/slabs.js";
import { highest, sum } from "../math/statistics.js";
import { distance, zeros, type Vector } from "../math/vector.js";
import { boundaryPlane, type BoundaryPlane } from "./boundary-plane.js";
import { CELLS_IN_SIGHT, contactsOf } from "./contact-search.js";
import { joinContacts, packContacts, pairKey, unpackContacts, type Contact } from "./contacts.js";

export interface OrientedGrain extends Crystal {
  centre: Vector;
  /** Such a grain is seen only in patches, which need not touch another grain. */
  isFromPoles: boolean;
  /** Set if its ROIs are those around its poles, whose outline says nothing of a boundary's plane. */
  hasLooseOutline: boolean;
  isUncertain: boolean;
}

export interface Boundary {
  /** The lower number comes first. */
  grains: [number, number];
  misorientation: Misorientation;
  /** How many pairs of neighbouring ROIs lie across it. */
  contacts: number;
  /** Absent if there are none. */
  plane?: BoundaryPlane;
  /** Whether either grain is. It then has no Σ. */
  isUncertain: boolean;
}

/** So many take some 40 ms, and fewer are not worth a chunk. */
const LEAST_BOUNDARIES_A_CHUNK = 256;

/** How many ROIs have a cell of each side. */
type CellCounts = Map<number, number>;

/** `isOriented` goes by the grains' numbers. `gap` stands for the cell of each ROI if they are scattered. */
export const contactsInSlab: Job<
  Slab,
  { isOriented: Uint8Array; gap?: number },
  { contacts: Float64Array; counts: CellCounts }
> = (slab, { isOriented, gap }, columns) => {
  const rois = new GatheredRois(columns, slab, ["roi_grain", 1]);
  const [grains, cells] = [new Uint32Array(rois.read("roi_grain")), rois.read(leafColumn(columns))];
  const counts: CellCounts = new Map();
  for (let roi = 0; roi < rois.count; roi++) {
    if (cells[roi] === 0 || !isOriented[grains[roi]]) grains[roi] = 0;
    cells[roi] = grains[roi] > 0 && rois.isOwn(roi) ? (gap ?? cells[roi]) : 0;
    if (cells[roi] > 0) counts.set(cells[roi], (counts.get(cells[roi]) ?? 0) + 1);
  }
  const contacts = contactsOf({ centres: rois.centres(), grains, cells }, counts.keys());
  return { contacts: packContacts(contacts), counts };
};

function medianCell(counts: CellCounts): number {
  const [sorted, total] = [[...counts].sort(([a], [b]) => a - b), sum(counts.values())];
  const sideAt = (rank: number): number =>
    sorted.find(([, count]) => (rank -= count) < 0)?.[0] ?? NaN;
  return (sideAt((total - 1) >> 1) + sideAt(total >> 1)) / 2;
}

/** Sets each grain from poles against the nearest other grain, unless the two touch already. */
function addNearestGrains(
  contacts: Map<number, Contact>,
  grains: ReadonlyMap<number, OrientedGrain>,
): void {
  for (const [number, { centre, isFromPoles }] of grains) {
    if (!isFromPoles || grains.size === 1) continue;
    const others = [...grains].filter(([other]) => other !== number);
    const [nearest] = highest(others, ([, other]) => -distance(centre, other.centre));
    if (contacts.get(pairKey(number, nearest))?.isFace) continue;
    contacts.set(pairKey(number, nearest), {
      grains: [Math.min(number, nearest), Math.max(number, nearest)],
      ...{ points: 0, centre, scatter: zeros(9), across: [0, 0, 0], isFace: true },
    });
  }
}

/** `cell` is the ROIs' usual spacing, in nm. */
export const boundariesAt: Job<
  { contacts: Float64Array; grains: Map<number, OrientedGrain> },
  number,
  Boundary[]
> = ({ contacts, grains }, cell) =>
  unpackContacts(contacts).map((contact) => {
    const [first, second] = contact.grains.flatMap((number) => grains.get(number) ?? []);
    const plane = contact.points > 0 ? boundaryPlane(contact, cell) : undefined;
    const isUncertain = first.isUncertain || second.isUncertain;
    const between = misorientation(first, second);
    return {
      grains: contact.grains,
      misorientation: isUncertain ? { ...between, coincidence: undefined } : between,
      contacts: contact.points,
      plane:
        plane && (first.hasLooseOutline || second.hasLooseOutline)
          ? { centre: plane.centre }
          : plane,
      isUncertain,
    };
  });

/** The boundaries, in the order of their grains' numbers, which the table's column `roi_grain` must hold. */
export async function findBoundaries(
  survey: RoiSurvey,
  grains: ReadonlyMap<number, OrientedGrain>,
): Promise<Boundary[]> {
  const { table, reach, widestCell } = survey;
  await survey.findLeaves();
  const gap = reach > Math.max(table.layout.radius, table.layout.spacing) ? reach : undefined;
  const isOriented = new Uint8Array([...grains.keys()].reduce((a, b) => Math.max(a, b), 0) + 1);
  for (const number of grains.keys()) isOriented[number] = 1;

  const [contacts, counts] = [new Map<number, Contact>(), new Map<number, number>()];
  const slabs = survey.slabs(CELLS_IN_SIGHT * (gap ?? widestCell), BOTH_MARGINS);
  for await (const found of table.map(contactsInSlab, slabs, { isOriented, gap })) {
    for (const contact of unpackContacts(found.contacts)) {
      const key = pairKey(...contact.grains);
      const earlier = contacts.get(key);
      contacts.set(key, earlier ? joinContacts(earlier, contact) : contact);
    }
    for (const [side, count] of found.counts) counts.set(side, (counts.get(side) ?? 0) + count);
  }
  addNearestGrains(contacts, grains);

  const faces = [...contacts.values()]
    .filter(({ isFace }) => isFace)
    .sort((a, b) => a.grains[0] - b.grains[0] || a.grains[1] - b.grains[1]);
  const chunks = chunksOfList(faces, chunkCountOf(table), LEAST_BOUNDARIES_A_CHUNK).map((some) => {
    const numbers = new Set(some.flatMap((contact) => contact.grains));
    return {
      contacts: packContacts(some),
      grains: new Map([...grains].filter(([number]) => numbers.has(number))),
    };
  });
  return (await collected(table.map(boundariesAt, chunks, medianCell(counts)))).flat();
}
