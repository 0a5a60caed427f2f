"""Our recordings as other programs read them, with their defaults."""

import numpy as np
import pytest
import pyxdf
from recordings import START, calibration, own_recording

from timeflux_spatialssvep.io import write_recording


@pytest.fixture
def recording(tmp_path):
    recording = own_recording(seconds=12)
    recording.times[700:] += 0.3
    recording.calibrations = [calibration()]
    write_recording(tmp_path / "a.xdf", recording)
    return recording


@pytest.fixture
def streams(recording, tmp_path):
    return {each["info"]["name"][0]: each for each in pyxdf.load_xdf(tmp_path / "a.xdf")[0]}


def test_a_gap_moves_no_sample_in_pyxdf(recording, streams):
    values, times = streams["EEG"]["time_series"], streams["EEG"]["time_stamps"]
    measured = np.isfinite(values[:, 0])
    np.testing.assert_array_equal(values[measured].T, recording.data)
    # A gap is seldom a whole number of samples, which leaves less than half of one.
    np.testing.assert_allclose(times[measured], recording.times, rtol=0, atol=0.5 / recording.rate)


def test_each_event_is_one_string_of_one_stream(recording, streams):
    """EEGLAB takes a marker stream for one channel, and MNELAB makes an event of every string."""
    assert set(streams) == {"EEG", "Events"}
    events = streams["Events"]
    assert (events["info"]["type"], events["info"]["channel_count"]) == (["Markers"], ["1"])
    texts = [text for (text,) in events["time_series"]]
    assert len(texts) == len(recording.events) + 1 and texts[-1] == "BAD boundary"
    onset = events["time_stamps"][texts.index("flicker_starts/no")]
    assert onset == pytest.approx(START + 2.0013, abs=1e-6, rel=0)


def test_the_list_of_streams_is_read_past_our_own_chunks(recording, tmp_path):
    assert [each["name"] for each in pyxdf.resolve_streams(tmp_path / "a.xdf")] == ["Events", "EEG"]
