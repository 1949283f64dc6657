apxtal: 1
name: paper/al-li-mg-ag
description: >-
  The paper's settings for its measured Al-Li-Mg-Ag alloy, for a file of your own.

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
          with: { phase: Al3Li, planes: ["002", "220", "111"], species: [Al, Li] }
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
    with: { phases: [Al, Al3Li], sublattices: true, resolution: "${{ params.resolution }}" }
  match: { uses: match, in: { atoms: atoms, rois: rois, dictionary: dictionary } }
  match-csv: { uses: export, in: { table: match }, with: { file: dictionary.csv } }
