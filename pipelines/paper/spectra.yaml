apxtal: 1
name: paper/spectra
description: >-
  Distribution maps and their spectra along [100], [110] and [111], in Al, W and both sublattices of Al3Sc. The paper's size is size=81nm.

params:
  size: { type: length, default: 10 nm, description: The width and height of the cylinder. }
  phase: {}
  species: { type: list }

matrix:
  paired:
    phase: [Al, Al3Sc, Al3Sc, W]
    species: [Al, Al, Sc, W]

steps:
  atoms:
    uses: synthesize
    with:
      phases: ${{ params.phase }}
      shape: cylinder
      size: ${{ params.size }}
      orientation: [0, 0, 0]
  surface: { uses: surface, in: { atoms: atoms } }
  rois: { uses: rois, in: { surface: surface }, with: { centres: [[0, 0, 0]] } }
  sdm:
    uses: sdm
    in: { atoms: atoms, rois: rois }
    with:
      directions: [[1, 0, 0], [1, 1, 0], [1, 1, 1]]
      species: ${{ params.species }}
  sdm-csv: { uses: export, in: { table: sdm }, with: { file: spectra.csv } }

  report:
    uses: report
    in: { spectra: sdm }
    with:
      plots:
        - &spectrum
          title: Along [100]
          table: spectra
          kind: lines
          x: frequency
          y: kappa
          xRange: [0, 12]
          yRange: [0, 1]
          where: { ux: 1 }
          phase: ${{ params.phase }}
          planes: "100"
        - { <<: *spectrum, title: "Along [110]", where: { ux: 0.707 }, planes: "110" }
        - { <<: *spectrum, title: "Along [111]", where: { ux: 0.577 }, planes: "111" }
