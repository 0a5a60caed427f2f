# The protocol of Maye, Zhang and Engel (2017): ten rounds to get used to the task, then sixty.
# The paper scored those offline, as `report` does on the recording. The cued test is our addition.
name: dial_paper
title: The dial paper's protocol
paradigm: dial
preset: paper
blocks:
  - kind: instructions
    text: |
      Look at the yellow digit until another turns yellow.
      Keep still, and blink or swallow only while the disc is dark.
      The first part is for practice.
  - {kind: calibration, rounds: 10} # Only the later calibration is used.
  - {kind: break, seconds: 90}
  - {kind: calibration, rounds: 60}
  - {kind: break, seconds: 90}
  - kind: instructions
    text: Look at the yellow digit, as before. From now on you will see which digit was recognised.
  - {kind: test, rounds: 5}
