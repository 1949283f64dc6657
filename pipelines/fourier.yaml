apxtal: 1
name: fourier
description: The paper's reciprocal-space method, on random ROIs.

params:
  reconstruction: { type: file, description: The reconstruction. }
  ranges:
    type: file
    optional: true
    description: The range file. Without one, all ions count as one species.
  grid: { type: integer, default: 64, description: Steps along each axis of k. }
  range:
    {
      type: number,
      optional: true,
      description: "The largest component of k, in cycles per nm. 2π by default.",
    }
  peaks: { type: integer, default: 1, description: How many peaks to list for each ROI. }
  unit:
    type: text
    optional: true
    description: The unit of the file's positions, if not what its format says.
  radius: { type: length, default: 2 nm, description: The radius of each ROI. }
  count: { type: integer, default: 1000, description: How many ROIs to place at random. }
  seed: { type: integer, default: 1, description: Seeds their places. }
  edge:
    choices: [inside, keep]
    default: inside
    description: Whether ROIs must lie wholly inside the specimen, or may cross its edge.

steps:
  ions:
    uses: transcode
    with: { file: "${{ params.reconstruction }}", unit: "${{ params.unit }}" }
  atoms:
    uses: range
    in: { atoms: ions }
    with: { file: "${{ params.ranges }}" }
  surface:
    uses: surface
    in: { atoms: atoms }
  rois:
    uses: rois
    in: { surface: surface }
    with:
      radius: ${{ params.radius }}
      count: ${{ params.count }}
      seed: ${{ params.seed }}
      edge: ${{ params.edge }}
  fourier:
    uses: fourier
    in: { atoms: atoms, rois: rois }
    with:
      grid: ${{ params.grid }}
      range: ${{ params.range }}
      peaks: ${{ params.peaks }}
  table:
    uses: export
    in: { table: fourier }
    with: { file: rois.csv }
  results:
    uses: export
    in: { rois: fourier }
    with: { file: results.h5 }
