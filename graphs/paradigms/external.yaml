# A lab's own stimulus. EVENTS, FREQUENCY and WINDOW give the targets, the stimuli and the window.
name: external
title: External stimulus
rules: external
timing: {cue: 1, feedback: 0} # An ITR counts these seconds beside those of the trial.
filters: {band: [1, 60], rate: 256}
decoding: {decoder: auto, stop: null, idle: false, adapt: false}
