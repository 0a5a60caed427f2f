# The protocol of Chen, Zhang, Engel, Gong and Maye (2017): two times fifty rounds of calibration
# with a break between them, then sixteen rounds of the game.
name: navigation_paper
title: The navigation paper's protocol
paradigm: navigation
preset: paper
blocks:
  - kind: instructions
    text: |
      Look at the yellow compass point until another turns yellow.
      Keep still, and blink or swallow only while the square is dark.
  - {kind: calibration, rounds: 100}
  - {kind: break, seconds: 180}
  - kind: instructions
    text: |
      Sail to the lighthouse within 25 steps. Look at a compass point to sail one step that way.
      Plan your next step, and blink, while the boat moves.
  - {kind: use, rounds: 16}
