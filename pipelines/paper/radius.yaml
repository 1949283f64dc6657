apxtal: 1
name: paper/radius
description: >-
  Whether larger ROIs help in noisy Al. The paper's size is size=81nm, with a sweep of radius=2,4,6,8 and m=10.

params:
  size: { type: length, default: 12 nm, description: The width and height of the cylinder. }
  count: { type: integer, default: 10, description: How many ROIs to place at random. }
  noise: { type: length, default: 0.05 nm, description: The noise along z. }
  m: { type: integer, default: 8, description: Histograms have 2^m bins. }
  radius: { type: length }

matrix:
  product: { radius: [2 nm, 3 nm, 4 nm] }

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
    with: { count: "${{ params.count }}", radius: "${{ params.radius }}" }
  signature:
    uses: signature
    in: { atoms: atoms, rois: rois }
    with: { phase: Al, planes: "002", m: "${{ params.m }}", quantiles: [0.5, 0.99] }
  index: { uses: index, in: { atoms: atoms, rois: rois }, with: { phases: Al } }
  ours: { uses: compare, in: { orientations: index, atoms: atoms } }
  signature-csv: { uses: export, in: { table: signature }, with: { file: signatures.csv } }
  ours-csv: { uses: export, in: { table: ours }, with: { file: rois.csv } }

  report:
    uses: report
    in: { atoms: atoms, surface: surface, rois: signature, ours: ours }
    with:
      closeUps: 1
      plots:
        - title: The signature's peak
          kind: cumulative
          x: kappa
          xRange: [0, 1]
          overlay: true
        - title: The error of our indexer
          table: ours
          kind: cumulative
          x: disorientation_deg
          log: x
          overlay: true
