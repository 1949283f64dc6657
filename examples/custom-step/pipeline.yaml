# A step of one's own. Editing density.mjs reruns that step, and none before it.
#
#   apxtal run pipeline.yaml
apxtal: 1
name: density

steps:
  atoms: { uses: synthesize, with: { phases: Al, size: 12 nm, sigmaZ: 0.025 nm, kept: 0.6 } }
  surface: { uses: surface, in: { atoms: atoms } }
  rois: { uses: rois, in: { surface: surface } }
  planes: { uses: index, in: { atoms: atoms, rois: rois } }
  density: { uses: ./density.mjs, in: { rois: planes }, with: { nominal: 60.2 } }
  table: { uses: export, in: { table: density }, with: { file: density.csv } }
