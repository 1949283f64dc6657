apxtal: 1
name: paper/noise
description: >-
  The {002} signature of Al under positional noise, twice as large across z as along it. The paper's size is size=81nm and count=10000.

params:
  size: { type: length, default: 10 nm, description: The width and height of the cylinder. }
  count: { type: integer, default: 20, description: How many ROIs to place at random. }
  noise: { type: length }

matrix:
  product: { noise: [0 nm, 0.025 nm, 0.05 nm, 0.075 nm, 0.1 nm, 0.2 nm] }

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
  signature:
    uses: signature
    in: { atoms: atoms, rois: rois }
    with: { phase: Al, planes: "002", quantiles: [0.5, 0.99] }
  signature-csv: { uses: export, in: { table: signature }, with: { file: rois.csv } }

  report:
    uses: report
    in: { atoms: atoms, surface: surface, rois: signature }
    with:
      closeUps: 1
      plots:
        - &quantile
          title: "Background: the signature's median"
          caption: One value for each ROI, over all directions.
          kind: cumulative
          x: kappa_q50
          xLabel: κ
          xRange: [0.001, 1]
          log: x
          overlay: true
        - { <<: *quantile, title: "Its 99th percentile", x: kappa_q99 }
        - { <<: *quantile, title: "Its peak", x: kappa }
