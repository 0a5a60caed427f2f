# Kelly, Lalor, Reilly and Foxe (2005). Sizes are in degrees (x right, y up) and times in seconds.
name: covert_sides
title: Covert sides
rules: counting
target_size: 1
targets:
  - {label: left, x: -5, y: 0}
  - {label: right, x: 5, y: 0}
stimuli:
  - {shape: square, x: -5, size: 4.2, frequency: 14.17, duty: 0.167, target: left}
  - {shape: square, x: 5, size: 4.2, frequency: 17.01, duty: 0.2, target: right}
timing:
  cue: 1
  window: [0, 3.52]
  segments: [0, 2, 4]
  rest: 1
  feedback: 1
  round_pause: 0
  block_rounds: 10
  block_pause: 30
calibration: {rounds: 30, min_rounds: 10, eye_limit: 1}
filters: {band: [1, 60], rate: 256}
decoding: {decoder: auto, stop: 0.95, idle: false, adapt: false}

presets:
  paper:
    timing: {rest: 5, block_pause: 60}
    calibration: {rounds: 50, min_rounds: null}
    filters: {rate: 512}
    decoding: {decoder: sides-both, stop: null}
  alpha:
    stimuli:
      - {shape: square, x: -5, size: 4.2, frequency: 9.45, duty: 0.111, target: left}
      - {shape: square, x: 5, size: 4.2, frequency: 10.63, duty: 0.125, target: right}
    timing: {window: [0, 3.39]}
  # The paper's frequencies are whole frames at 85 Hz. These are whole frames at 60 and 120 Hz.
  sixty:
    stimuli:
      - {shape: square, x: -5, size: 4.2, frequency: 15, duty: 0.25, target: left}
      - {shape: square, x: 5, size: 4.2, frequency: 20, duty: 0.3333, target: right}
    timing: {window: [0, 3.6]}
  sixty-alpha:
    stimuli:
      - {shape: square, x: -5, size: 4.2, frequency: 10, duty: 0.1667, target: left}
      - {shape: square, x: 5, size: 4.2, frequency: 12, duty: 0.2, target: right}
    timing: {window: [0, 3.5]}
