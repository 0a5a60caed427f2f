# Zhang, Gao, Gao, Engel and Maye (2009). Sizes are in degrees and times in seconds.
name: covert_dots
title: Covert dots
target_size: 0.5
targets:
  - {label: blue, x: 0, y: 0}
  - {label: red, x: 0, y: 0}
stimuli:
  - &blue {shape: dots, size: 20, inner: 2, color: blue, frequency: 10, duty: 0.3333, target: blue, speed: 3.5}
  - &red {shape: dots, size: 20, inner: 2, color: red, frequency: 12, duty: 0.4, target: red, speed: -3.5}
timing: {cue: 2, window: [0, 4], rest: 1, jitter: 0.5, feedback: 1, round_pause: 0, block_rounds: 13, block_pause: 30}
calibration: {rounds: 25, min_rounds: 10}
filters: {band: [2, 60], rate: 256}
decoding: {decoder: auto, stop: 0.95, idle: false, adapt: false}

presets:
  paper:
    calibration: {rounds: 25, min_rounds: null}
    filters: {rate: 128}
    decoding: {decoder: dots-fisher, stop: null}
  rotating:
    stimuli:
      - {<<: *blue, motion: rotating, speed: -60}
      - {<<: *red, motion: rotating, speed: 60}
