apxtal: 1
name: signatures
description: The paper's real-space method, on random ROIs.

params:
  reconstruction: { type: file, description: The reconstruction. }
  ranges:
    type: file
    optional: true
    description: The range file. Without one, all ions count as one species.
  phases: { type: list, description: The phases whose planes set the bands of spacings. }
  planes: { type: list, default: "002", description: "The families of planes, such as 002,111." }
  species: { type: list, default: all, description: "The elements to take, each on its own." }
  method:
    choices: [auto, nufft, histogram]
    default: auto
    description: The non-uniform FFT, or histograms as in the paper.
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
  signature:
    uses: signature
    in: { atoms: atoms, rois: rois }
    with:
      phase: ${{ params.phases }}
      planes: ${{ params.planes }}
      species: ${{ params.species }}
      method: ${{ params.method }}
  table:
    uses: export
    in: { table: signature }
    with: { file: rois.csv }
  results:
    uses: export
    in: { rois: signature }
    with: { file: results.h5 }
