"""Print each selection of a run that has LSL_OUT=NAME: python selections_client.py NAME."""

import sys

import pylsl

name = f"{sys.argv[1] if len(sys.argv) > 1 else 'spatialssvep'}-selections"
print(f"Waiting for the stream {name}")
while not (found := pylsl.resolve_byprop("name", name, timeout=1)):
    pass
inlet = pylsl.StreamInlet(found[0])
while True:
    sample, _ = inlet.pull_sample(timeout=1)
    if sample:
        print(f"Selected {sample[0]}")  # Move your robot here.
