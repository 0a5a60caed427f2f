import json
import uuid

import numpy as np
import pylsl
from running import Running

GRAPH = """
graphs:
  - rate: 100
    nodes:
      - {id: events, module: timeflux_spatialssvep.nodes, class: LSLInlet,
         params: {type: null, markers: NAME-markers}}
      - {id: person, module: timeflux_spatialssvep.nodes, class: Simulator,
         params: {paradigm: dial, photodiode: true}}
      - {id: eeg, module: timeflux_spatialssvep.nodes, class: LSLOutlet,
         params: {name: NAME, type: EEG}}
    edges:
      - {source: "events:events", target: "person:events"}
      - {source: person, target: eeg}
"""


def test_alone_in_a_process_it_keeps_the_phase_of_markers_from_lsl(tmp_path):
    name = f"simulated-{uuid.uuid4().hex}"
    (tmp_path / "person.yaml").write_text(GRAPH.replace("NAME", name), encoding="utf-8")
    info = pylsl.StreamInfo(f"{name}-markers", "Markers", 2, 0, "string", name)
    markers, light, times = pylsl.StreamOutlet(info), [], []

    with Running.graph(tmp_path / "person.yaml", tmp_path) as process:
        (found,) = process.until(lambda: pylsl.resolve_byprop("name", name, 1, 0.5), "its stream")
        inlet = pylsl.StreamInlet(found)

        def pull():
            samples, stamps = inlet.pull_chunk()
            light.extend(sample[-1] for sample in samples)
            times.extend(stamps)
            return np.array(light) > 2700

        process.until(lambda: pull().size and markers.have_consumers(), "both links")
        # Ahead of its time, so that a busy machine cannot make it too late to be seen.
        onset = pylsl.local_clock() + 1
        data = {"trial": 1, "mode": "calibration", "target": "2", "frequencies": [15]}
        markers.push_sample(["flicker_starts", json.dumps(data)], onset)
        process.until(lambda: pull().sum() > 100, "the flicker")

    lit = np.array(light) > 2700
    cycles = (np.array(times)[1:][lit[1:] & ~lit[:-1]][1:] - onset) * 15
    assert np.abs(cycles - cycles.round()).max() < 0.1
