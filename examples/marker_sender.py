"""The markers that `external` needs of a stimulus program: python marker_sender.py NAME.

This shows no flicker. Copy its lines into your PsychoPy script, or do the same in Unity.
"""

import random
import sys
import time

import pylsl

TRIALS = 60
SECONDS = 2.5  # From one onset to the next. It must outlast WINDOW.

name = sys.argv[1] if len(sys.argv) > 1 else "Stim"
info = pylsl.StreamInfo(name, "Markers", 1, pylsl.IRREGULAR_RATE, "string", name)
outlet = pylsl.StreamOutlet(info)
print(f"Waiting for a run with MARKERS={name}")
while not outlet.wait_for_consumers(1):  # LSL keeps nothing for a reader that comes later.
    pass

for _ in range(TRIALS // 2):
    for target in random.sample(["left", "right"], 2):
        # Cue the target, start the flicker, and send this as its first frame appears.
        # In PsychoPy: window.callOnFlip(outlet.push_sample, [target])
        outlet.push_sample([target])
        print(f"Sent {target}")
        time.sleep(SECONDS)
