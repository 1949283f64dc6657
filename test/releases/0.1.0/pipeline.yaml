apxtal: 1
name: kept
params:
  radius: { type: length, default: 1.4 nm }
steps:
  specimen:
    uses: synthesize
    with: { phases: Al, size: 6 nm, orientation: [10, 20, 30], sigmaZ: 0.02 nm, kept: 0.4 }
  surface: { uses: surface, in: { atoms: specimen } }
  rois:
    uses: rois
    in: { surface: surface }
    with: { radius: "${{ params.radius }}", spacing: 1.5 nm }
  index: { uses: index, in: { atoms: specimen, rois: rois }, with: { phases: Al } }
  table: { uses: export, in: { table: index }, with: { file: rois.csv } }
  results: { uses: export, in: { rois: index }, with: { file: results.h5 } }
