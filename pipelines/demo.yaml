apxtal: 1
name: demo
description: Makes a needle of Al and Al3Sc grains, maps it, and scores the map against its truth.

params:
  seed: { type: integer, default: 1, description: Seeds the specimen. }

steps:
  specimen:
    uses: synthesize
    with:
      phases: [Al, Al3Sc]
      shape: needle
      size: [30 nm, 40 nm]
      apexRadius: 9 nm
      grainSize: 18 nm
      sigmaZ: 0.025 nm
      kept: 0.8
      seed: ${{ params.seed }}
  surface:
    uses: surface
    in: { atoms: specimen }
  rois:
    uses: rois
    in: { surface: surface }
  index:
    uses: index
    in: { atoms: specimen, rois: rois }
    with: { phases: [Al, Al3Sc] }
  score:
    uses: compare
    in: { orientations: index, atoms: specimen }
  table:
    uses: export
    in: { table: score }
    with: { file: rois.csv }
  results:
    uses: export
    in: { rois: score }
    with: { file: results.h5 }
