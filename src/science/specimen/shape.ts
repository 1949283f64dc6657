import type { Box, Vector } from "../math/vector.js";

/** A specimen's outline, centred on the origin, in nm. Cylinders and needles stand along z, with the apex up. */
export type Shape =
  | { kind: "box"; size: Vector }
  | { kind: "cylinder"; diameter: number; height: number }
  | { kind: "needle"; diameter: number; height: number; apexRadius: number };

export function boxOf(shape: Shape): Box {
  const [x, y, z] =
    shape.kind === "box" ? shape.size : [shape.diameter, shape.diameter, shape.height];
  return { min: [-x / 2, -y / 2, -z / 2], max: [x / 2, y / 2, z / 2] };
}

/** The test of whether a point is in the shape. A needle is a cone that meets its spherical apex at a tangent. */
export function insideTest(shape: Shape): (x: number, y: number, z: number) => boolean {
  const [halfX, halfY, halfZ] = boxOf(shape).max;
  if (shape.kind === "box") {
    return (x, y, z) => Math.abs(x) <= halfX && Math.abs(y) <= halfY && Math.abs(z) <= halfZ;
  }
  if (shape.kind === "cylinder")
    return (x, y, z) => Math.abs(z) <= halfZ && x * x + y * y <= halfX * halfX;

  const radius = shape.apexRadius;
  // Heights count from the base. The half-angle α solves halfX cos α − centre sin α = radius.
  const centre = shape.height - radius;
  const halfAngle = Math.acos(radius / Math.hypot(halfX, centre)) - Math.atan2(centre, halfX);
  const [tangentHeight, slope] = [centre + radius * Math.sin(halfAngle), Math.tan(halfAngle)];
  return (x, y, z) => {
    const height = z + halfZ;
    const reach =
      height < tangentHeight ? (halfX - height * slope) ** 2 : radius ** 2 - (height - centre) ** 2;
    return height >= 0 && x * x + y * y <= reach;
  };
}
