# Measures a display with a photodiode. No participant is needed.
name: timing
title: Display timing
rules: timing
targets:
  - {label: patch, x: 0, y: 0}
stimuli:
  - {shape: square, size: 6, frequency: 15}
screen: {photodiode: true}
timing: {cue: 0.5, window: [0, 1.5], jitter: 0.2, round_pause: 0, block_rounds: 100, late_frames: 1}
calibration: {rounds: 24}
filters: {rate: 512}
