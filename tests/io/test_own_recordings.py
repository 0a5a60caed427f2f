from pathlib import Path

import mne
import numpy as np
import pytest
import pyxdf
from recordings import START, calibration, own_recording

from timeflux_spatialssvep.events import Event
from timeflux_spatialssvep.io import read_recording, write_recording
from timeflux_spatialssvep.paradigms import load_paradigm

FIXTURES = Path(__file__).parents[1] / "fixtures"


def test_markers_are_the_trials_with_a_known_target():
    recording = own_recording()
    for trial, mode in enumerate(["use", "use", "use", "eog", "timing"], 4):
        data = {"trial": trial, "mode": mode, "target": None if mode == "use" else "yes"}
        recording.events.append(Event(START + trial, "flicker_starts", data))
    recording.events += [
        Event(START + 9, "trial_cancelled", {"trial": 2}),
        Event(START + 3.5, "intent", {"trial": 4, "target": "more"}),
        Event(START + 4.5, "intent", {"trial": 5, "target": None}),
    ]
    found = [(marker.label, marker.data["trial"]) for marker in recording.markers()]
    assert found == [("yes", 1), ("help", 3), ("more", 4)]


def test_xdf_is_exact(tmp_path):
    recording = own_recording(seconds=12, channels=["O1", "<Ö & ü>", "EOG", "A9"])
    recording.times[700:] += 0.5
    recording.settings["photodiode"] = "A9"
    recording.events.append(Event(START + 4, "</\n\0 😀", {"text": "]]>\0"}))
    recording.calibrations = [calibration()]
    write_recording(tmp_path / "a.xdf", recording)
    again = read_recording(tmp_path / "a.xdf")
    np.testing.assert_array_equal(again.data, recording.data)
    np.testing.assert_array_equal(again.times, recording.times)
    np.testing.assert_array_equal(again.calibrations[0].epochs, calibration().epochs)
    assert (again.events, again.settings) == (recording.events, recording.settings)
    assert (again.channels, again.eeg) == (recording.channels, ["O1", "<Ö & ü>"])
    (theirs,), _ = pyxdf.load_xdf(tmp_path / "a.xdf", [{"type": "EEG"}], dejitter_timestamps=False)
    measured = np.isfinite(theirs["time_series"][:, 0])
    np.testing.assert_array_equal(theirs["time_stamps"][measured], recording.times)


def test_fif_keeps_events_and_settings_and_shows_mne_the_trials(tmp_path):
    recording = own_recording(channels=["O1", "Ö", "EOG", "photodiode"])
    write_recording(tmp_path / "a.fif", recording)
    again = read_recording(tmp_path / "a.fif")
    np.testing.assert_allclose(again.data, recording.data, rtol=1e-6)
    assert [event[1:] for event in again.events] == [event[1:] for event in recording.events]
    times = [[event.time - START for event in each.events] for each in (again, recording)]
    assert times[0] == pytest.approx(times[1], abs=1e-6)
    assert (again.channels, again.kinds) == (recording.channels, recording.kinds)
    assert again.settings == recording.settings
    raw = mne.io.read_raw_fif(tmp_path / "a.fif", verbose="error")
    assert list(raw.annotations.description) == ["yes", "no", "help"]
    assert 1e-5 < raw.get_data("O1").std() < 3e-5


def test_a_fif_that_was_edited_in_mne(tmp_path):
    write_recording(tmp_path / "a.fif", own_recording())
    raw = mne.io.read_raw_fif(tmp_path / "a.fif", verbose="error")
    raw.crop(1.5).drop_channels("O1").save(tmp_path / "b.fif", verbose="error")
    again = read_recording(tmp_path / "b.fif")
    assert again.eeg == ["Oz"]
    assert [marker.label for marker in again.markers()] == ["no", "help"]
    assert again.markers()[0].time - again.times[0] == pytest.approx(0.5013, abs=1e-6)


@pytest.mark.parametrize("name", ["a.xdf", "a.fif"])
def test_writing_never_replaces(tmp_path, name):
    (tmp_path / name).write_bytes(b"mine")
    with pytest.raises(ValueError, match="never replaced"):
        write_recording(tmp_path / name, own_recording())
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"mine"]


def test_an_unknown_ending_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"\.xdf or \.fif"):
        write_recording(tmp_path / "a.edf", own_recording())


def test_a_newer_format_is_refused(tmp_path):
    content = (FIXTURES / "format1-run.xdf").read_bytes().replace(b'"format":1', b'"format":9')
    (tmp_path / "a.xdf").write_bytes(content)
    with pytest.raises(ValueError, match="newer format 9.*Upgrade"):
        read_recording(tmp_path / "a.xdf")


@pytest.mark.parametrize(
    "name", ["format1-run.xdf", "format1-run_raw.fif", "format2-run.xdf", "format3-run.xdf"]
)
def test_each_format_still_opens(name):
    recording = read_recording(FIXTURES / name)
    assert (recording.rate, recording.kinds) == (64, ["eeg", "eeg", "eog"])
    np.testing.assert_allclose(recording.data, np.arange(768).reshape(3, 256) % 50, rtol=1e-6)
    assert [marker.label for marker in recording.markers()] == ["yes", "no", "help"]
    assert recording.markers()[0].time - recording.times[0] == pytest.approx(1.0013, abs=1e-6)
    assert load_paradigm(recording.settings["paradigm"]).frequencies == [15]
    gap = ["The EEG is interrupted once, first at 3.6 s; 0.25 s are missing in all."]
    assert recording.warnings == ([] if "format1" in name else gap)
    if name.endswith(".xdf"):
        (data,) = recording.calibrations
        np.testing.assert_array_equal(data.epochs.ravel(), np.arange(64) / 4)
        assert data.info["time"] == START + 3.75
        later = [0, 0, 1, 1], np.arange(24).reshape(3, 2, 4) / 2
        expected = later if "format3" in name else ([0, 0, 0, 0], None)
        np.testing.assert_equal((data.sessions, data.rest), expected)
