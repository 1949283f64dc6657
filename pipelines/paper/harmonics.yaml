apxtal: 1
name: paper/harmonics
description: >-
  Spherical harmonics of 64 and 512 modes, fitted to signatures of Al under noise. The paper's size is size=81nm.

params:
  size: { type: length, default: 10 nm, description: The width and height of the cylinder. }
  count: { type: integer, default: 2, description: How many ROIs to place at random. }
  noise: { type: length }

matrix:
  product: { noise: [0 nm, 0.025 nm, 0.075 nm] }

steps:
  atoms:
    uses: synthesize
    with:
      phases: Al
      shape: cylinder
      size: ${{ params.size }}
      orientation: [8, 8, 8]
      sigmaZ: ${{ params.noise }}
  surface: { uses: surface, in: { atoms: atoms } }
  rois:
    uses: rois
    in: { surface: surface }
    with: { count: "${{ params.count }}" }
  harmonics: { uses: harmonics, in: { atoms: atoms, rois: rois }, with: { phase: Al } }
  harmonics-csv: { uses: export, in: { table: harmonics }, with: { file: rois.csv } }
  results: { uses: export, in: { rois: harmonics }, with: { file: results.h5 } }

  report:
    uses: report
    in: { atoms: atoms, surface: surface, rois: harmonics }
    with: { closeUps: 1, modes: [64, 512] }
