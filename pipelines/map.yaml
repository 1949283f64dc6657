apxtal: 1
name: map
description: Maps the lattice planes, phases and orientations of a reconstruction.

params:
  reconstruction: { type: file, description: The reconstruction. }
  ranges:
    type: file
    optional: true
    description: The range file. Without one, all ions count as one species.
  phases: { type: list, description: "The phases to look for, such as Al,Al3Sc." }
  radius: { type: length, default: 2 nm, description: The radius of each ROI. }
  spacing: { type: length, default: 2 nm, description: The spacing of the grid of ROIs. }
  edge:
    choices: [inside, keep]
    default: inside
    description: Whether ROIs must lie wholly inside the specimen, or may cross its edge.

steps:
  ions:
    uses: transcode
    with: { file: "${{ params.reconstruction }}" }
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
      spacing: ${{ params.spacing }}
      edge: ${{ params.edge }}
  index:
    uses: index
    in: { atoms: atoms, rois: rois }
    with: { phases: "${{ params.phases }}" }
  table:
    uses: export
    in: { table: index }
    with: { file: rois.csv }
  results:
    uses: export
    in: { rois: index }
    with: { file: results.h5 }
