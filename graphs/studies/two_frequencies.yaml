# Is a faster flicker more comfortable, and what does it cost in accuracy?
# Both frequencies are whole frames on screens at 60 and 120 Hz.
name: two_frequencies
title: The dial at 15 and at 20 Hz
paradigm: dial
order: latin
conditions:
  15Hz: {frequency: 15}
  20Hz: {frequency: 20}
blocks:
  - kind: instructions
    title: Welcome
    text: |
      You will try two kinds of flicker. In each, look at the yellow digit and keep still.
      After each you will be asked how it felt. You may press Stop at any time.
  - {kind: rest, eyes: open, seconds: 30}
  - {kind: rest, eyes: closed, seconds: 30}
  - kind: each_condition
    blocks:
      - {kind: calibration, rounds: 5}
      - {kind: test, rounds: 4}
      - {kind: away, seconds: 60}
      - {kind: rating, name: comfort}
      - {kind: rating, name: fatigue}
      - {kind: break, seconds: 60}
