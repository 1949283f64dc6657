apxtal: 1
name: paper/bicrystal
description: >-
  The paper's settings for its measured aluminium bicrystal, for a file of your own.

params:
  reconstruction: { type: file, description: The reconstruction. }
  ranges: { type: file, description: The range file. }
  split: { type: integer, default: 5, description: "The paper's text has 5, and its supplement 4." }
  resolution:
    { type: number, default: 1, description: "The spacing of the dictionary, in degrees." }

steps:
  ions: { uses: transcode, with: { file: "${{ params.reconstruction }}" } }
  atoms: { uses: range, in: { atoms: ions }, with: { file: "${{ params.ranges }}" } }
  surface: { uses: surface, in: { atoms: atoms }, with: { method: alpha } }
  rois: { uses: rois, in: { surface: surface }, with: { radius: 2 nm, spacing: 2 nm } }
  scan:
    loop:
      start: { rois: rois }
      steps:
        signal:
          uses: signature
          in: { atoms: atoms, rois: loop.rois }
          with: { phase: Al, planes: ["002", "220", "111"], species: Al }
        finer:
          uses: refine
          in: { scores: signal, surface: surface }
          with: { split: "${{ params.split }}", threshold: 0.75 }
      next: { rois: finer }
      collect: signal
      max: 1
  scan-csv: { uses: export, in: { table: scan }, with: { file: rois.csv } }
  dictionary:
    uses: dictionary
    with: { phases: Al, sublattices: true, resolution: "${{ params.resolution }}" }
  match: { uses: match, in: { atoms: atoms, rois: rois, dictionary: dictionary } }
  match-csv: { uses: export, in: { table: match }, with: { file: dictionary.csv } }

  report:
    uses: report
    in: { ions: ions, atoms: atoms, surface: surface, rois: scan, dictionary: match }
    with:
      ranges: ${{ params.ranges }}
      species: Al
      plots:
        - &strength
          title: "{002} of Al"
          x: atoms_Al_002
          y: kappa_Al_002
          xLabel: Atoms of that element in the ROI
          yLabel: κ
          colour: level
          log: x
          yRange: [0, 1]
          chance: true
        - { <<: *strength, title: "{220} of Al", x: atoms_Al_220, y: kappa_Al_220 }
        - { <<: *strength, title: "{111} of Al", x: atoms_Al_111, y: kappa_Al_111 }
        - title: The dictionary's image difference
          table: dictionary
          x: kappa
          y: difference
