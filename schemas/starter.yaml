# yaml-language-server: $schema=schemas/pipeline.schema.json
#
# This maps a made specimen, so it runs as it is. For your own data, replace the step "atoms" with:
#
#   ions: { uses: transcode, with: { file: my.pos } }
#   atoms: { uses: range, in: { atoms: ions }, with: { file: my.rrng } }
apxtal: 1
name: my-map

params:
  phases: { type: list, default: [Al] }
  radius: { type: length, default: 2 nm }

steps:
  atoms:
    uses: synthesize
    with: { phases: [Al], size: 14 nm, grainSize: 12 nm, sigmaZ: 0.025 nm, kept: 0.8 }
  surface: { uses: surface, in: { atoms: atoms } }
  rois: { uses: rois, in: { surface: surface }, with: { radius: "${{ params.radius }}" } }
  index: { uses: index, in: { atoms: atoms, rois: rois }, with: { phases: "${{ params.phases }}" } }
  poles: { uses: poles, in: { rois: index } }
  grains: { uses: grains, in: { rois: index, poles: poles } }
  labelled: { uses: label, in: { table: index, grains: grains } }
  rois-csv: { uses: export, in: { table: labelled }, with: { file: rois.csv } }
  grains-csv: { uses: export, in: { table: grains }, with: { file: grains.csv } }
