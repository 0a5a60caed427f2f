name: dimmer # The page is the folder of this name.
title: Dimmer
rules: dimmer_rules.Dimmer
target_size: 5
targets:
  - {label: darker, x: -10, y: 0}
  - {label: brighter, x: 10, y: 0}
stimuli:
  - {shape: disc, size: 15, frequency: 15}
timing: {cue: 1, window: [0.15, 3], feedback: 1}
calibration: {rounds: 15, min_rounds: 5}
