# Chen, Maye, Engel, Wang, Gao and Zhang (2019). Sizes are in degrees (x right, y up), times in seconds.
# A label is a direction (Left, Right, Up, Down) and a ring (1 inner, 2 outer).
name: rings
title: Rings
target_size: 0.25
targets:
  - {label: R1, x: 2.5, y: 0}
  - {label: RU1, x: 1.77, y: 1.77}
  - {label: U1, x: 0, y: 2.5}
  - {label: LU1, x: -1.77, y: 1.77}
  - {label: L1, x: -2.5, y: 0}
  - {label: LD1, x: -1.77, y: -1.77}
  - {label: D1, x: 0, y: -2.5}
  - {label: RD1, x: 1.77, y: -1.77}
  - {label: R2, x: 5, y: 0}
  - {label: RU2, x: 3.54, y: 3.54}
  - {label: U2, x: 0, y: 5}
  - {label: LU2, x: -3.54, y: 3.54}
  - {label: L2, x: -5, y: 0}
  - {label: LD2, x: -3.54, y: -3.54}
  - {label: D2, x: 0, y: -5}
  - {label: RD2, x: 3.54, y: -3.54}
stimuli:
  - {shape: disc, size: 5, frequency: 12, waveform: sine}
screen: {gamma: 2.2}
timing: {cue: 1, window: [0.15, 4], feedback: 0.7, round_pause: 2, block_rounds: 3, block_pause: 20}
calibration: {rounds: 10, min_rounds: 4}
filters: {band: [1.5, 80], rate: 256}
decoding: {decoder: auto, stop: 0.95, idle: true, adapt: true}

presets:
  paper:
    timing: {window: [0, 4], rest: 1, jitter: 0.5, block_rounds: 1, block_pause: 30}
    calibration: {rounds: 10, min_rounds: null}
    filters: {channels: [PO5, PO6, PO7, PO8, O1, O2, Pz, POz, Oz]}
    decoding: {decoder: cca-svm, stop: null, idle: false, adapt: false}
