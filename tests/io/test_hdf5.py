import os

import numpy as np
import pandas as pd
import pytest
from recordings import START, noise
from timeflux.nodes.hdf5 import Save

from timeflux_spatialssvep.io import read_recording

NAMES = ["Oz", "Ö1", "EOG"]
DATA = noise(8000, 3)


def save(folder, meta, ports=("i_eeg",)):
    node = Save("run.hdf5", str(folder), min_itemsize=40)
    index = pd.to_datetime(START + np.arange(len(DATA)) / 250, unit="s")
    frame = pd.DataFrame(DATA, index, NAMES).astype({"Ö1": "float32"})
    rows = [["left", '{"n": 1}'], ["rést", None]]
    node.i_events.data = pd.DataFrame(rows, index[[250, 500]], ["label", "data"])
    for part in (frame[:4000], frame[4000:]):
        for port in ports:
            getattr(node, port).data, getattr(node, port).meta = part, meta
        node.update()
        node.i_events.data = None
    node.terminate()
    return folder / "run.hdf5"


@pytest.mark.parametrize(
    ("meta", "rate"), [({"rate": 251}, 251), ({"rate": np.float64(251)}, 251), ({}, 250)]
)
def test_what_timeflux_saves(tmp_path, meta, rate):
    recording = read_recording(save(tmp_path, meta))
    assert (recording.rate, recording.channels, recording.eeg) == (rate, NAMES, NAMES[:2])
    np.testing.assert_allclose(recording.data.T, DATA, rtol=1e-6)
    assert [event[1:] for event in recording.events] == [("left", {"n": 1}), ("rést", {})]
    assert [event.time - START for event in recording.events] == pytest.approx([1, 2], abs=1e-6)
    assert recording.warnings == []


def test_the_raw_signal_is_preferred_and_another_can_be_named(tmp_path):
    path = save(tmp_path, {"rate": 250}, ["i_eeg_filtered", "i_eeg_raw"])
    assert "Only 'eeg/raw' was read" in read_recording(path).warnings[0]
    assert read_recording(path, "eeg/filtered").warnings == []


def test_pickles_in_the_file_are_not_run(tmp_path):
    class MakesAFolder:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    path = save(tmp_path, {"extra": MakesAFolder(), "rate": 251})
    if (tmp_path / "made").exists():  # PyTables has read back what it wrote.
        (tmp_path / "made").rmdir()
    assert read_recording(path).rate == 251
    assert not (tmp_path / "made").exists()
    pd.read_hdf(path, "eeg")
    assert (tmp_path / "made").exists()


def test_a_cut_off_file(tmp_path):
    path = save(tmp_path, {"rate": 250})
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    recording = read_recording(path)
    assert 1000 < len(recording.times) < len(DATA) and "cut off" in recording.warnings[0]
    np.testing.assert_allclose(recording.data.T, DATA[: len(recording.times)], rtol=1e-6)


def test_another_programs_hdf5_is_refused(tmp_path):
    pd.DataFrame(DATA).to_hdf(tmp_path / "a.h5", key="fixed")
    with pytest.raises(ValueError, match="no EEG as Timeflux saves it"):
        read_recording(tmp_path / "a.h5")
