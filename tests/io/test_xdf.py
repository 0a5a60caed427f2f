import gzip
import struct

import numpy as np
import pytest
import pyxdf
from recordings import BIOSEMI, noise, stream, write_labrecorder

from timeflux_spatialssvep.io import read_recording

TIMES = 500 + np.arange(1000) / 250
VALUES = noise(1000, 3).astype(np.float32)


def eeg(name="Amp", times=TIMES, values=VALUES, labels=("O1", "Oz", "O2"), rate=250, **options):
    return stream(name, "EEG", rate, times, values, labels, **options)


@pytest.fixture
def read(tmp_path):
    return lambda *streams, name=None: read_recording(
        write_labrecorder(tmp_path / "a.xdf", *streams), name
    )


@pytest.mark.parametrize("every", [1, 7, 1000])
@pytest.mark.parametrize("dtype", ["float32", "float64", "int16", "int32", "int64"])
def test_values_and_times_agree_with_pyxdf(read, tmp_path, every, dtype):
    offsets = [(495 + 5 * n, 30 + 1e-4 * n) for n in range(5)]
    recording = read(eeg(values=VALUES.astype(dtype), every=every, offsets=offsets))
    (theirs,), _ = pyxdf.load_xdf(tmp_path / "a.xdf")
    np.testing.assert_array_equal(recording.data.T, theirs["time_series"])
    np.testing.assert_allclose(recording.times, theirs["time_stamps"], rtol=0, atol=1e-6)
    assert recording.warnings == []


def test_events_come_from_all_marker_streams_on_the_eegs_clock(read):
    words = stream("Unity", "Strings", 0, [1.5, 2], [["left"], [""]], offsets=[(0, 500)])
    codes = stream("Box", "Markers", 0, [502.5], np.array([[7]], np.int32))
    pairs = stream("Timeflux", "Markers", 0, [503], [["go", '{"n": 1}']])
    gaze = stream("Eyes", "Gaze", 250, TIMES, VALUES)
    assert read(gaze, words, eeg(), codes, pairs).events == [
        (501.5, "left", {}),
        (502.5, "7", {}),
        (503, "go", {"n": 1}),
    ]


@pytest.mark.parametrize(("count", "suffix"), [(57, ""), (41, "_Box1")])
def test_biosemis_stream(read, count, suffix):
    values = (noise(1000, count) + 30_000).astype(np.float32)
    values[:, 0] = -0x6C0100  # 0x93FF00 as a signed 24-bit word.
    values[500:505, 0] += 4
    recording = read(eeg("BioSemi", values=values, labels=[n + suffix for n in BIOSEMI[:count]]))
    assert recording.eeg == [f"A{n}{suffix}" for n in range(1, 33)] == list(recording.positions)
    assert [event[:2] for event in recording.events] == [(502, "4")]
    assert recording.warnings == []


def test_declared_units_are_converted(read):
    recording = read(eeg(values=VALUES * np.float32(1e-6), unit="volts"))
    np.testing.assert_allclose(recording.data.T, VALUES, rtol=1e-5)


def test_missing_and_repeated_labels_and_no_stated_rate(read):
    recording = read(eeg(labels=["Oz", "Oz"], rate=0))
    assert (recording.channels, recording.rate) == (["Oz", "Oz (2)", "Ch3"], 250)


def test_the_largest_of_several_streams_is_read_unless_one_is_named(read):
    streams = eeg("Small", values=VALUES[:, :2]), eeg("Large")
    recording = read(*streams)
    assert len(recording.channels) == 3 and "also holds 'Small'" in recording.warnings[0]
    assert len(read(*streams, name="Small").channels) == 2
    with pytest.raises(ValueError, match="no signal named 'x'.*'Small'.*'Large'"):
        read(*streams, name="x")


def test_a_stream_that_restarts_is_joined_by_channel_name(read):
    again = eeg("Amp", TIMES + 10, VALUES[:, ::-1].copy(), ("O2", "Oz", "O1"), source_id=7)
    recording = read(eeg(source_id=7), again)
    np.testing.assert_array_equal(recording.data.T, np.vstack([VALUES, VALUES]))
    assert "interrupted once, first at 4.0 s; 6 s are missing" in recording.warnings[0]


def test_two_amplifiers_of_one_name_are_not_joined(read):
    recording = read(eeg(), eeg(values=-VALUES))
    assert len(recording.times) == 1000 and "also holds" in recording.warnings[0]


def test_a_wrong_rate_flat_channels_and_nans_warn(read):
    values = VALUES.copy()
    values[:, 0], values[5, 1] = 3, np.nan
    text = " ".join(read(eeg(values=values, rate=500)).warnings)
    assert "states 500 Hz, but its timestamps give 250 Hz" in text
    assert "not numbers, in: Oz" in text and "flat: O1" in text


@pytest.mark.parametrize("every", [1, 5])
def test_a_cut_at_any_byte_gives_only_whole_true_samples(tmp_path, every):
    path = write_labrecorder(tmp_path / "a.xdf", eeg(values=VALUES[:12], every=every), size=4)
    content, counts = path.read_bytes(), []
    for length in range(1, len(content)):
        path.write_bytes(content[:length])
        try:
            recording = read_recording(path)
        except ValueError as error:
            assert not counts and "\n" not in str(error)
            continue
        counts.append(len(recording.times))
        np.testing.assert_array_equal(recording.data.T, VALUES[: counts[-1]])
        assert "cut off" in recording.warnings[0]
    assert counts == sorted(counts) and set(counts) == set(range(1, 13))


def test_reading_picks_up_after_damage(tmp_path):
    path = write_labrecorder(tmp_path / "a.xdf", eeg())
    content = bytearray(path.read_bytes())
    place = content.index(VALUES[300].tobytes()) - 25
    content[place : place + 40] = b"\xff" * 40
    path.write_bytes(content)
    recording = read_recording(path)
    np.testing.assert_array_equal(recording.data.T, np.delete(VALUES, np.s_[300:400], axis=0))
    assert any("damaged" in text for text in recording.warnings)


def test_claims_are_not_allocated(read, tmp_path):
    with pytest.raises(ValueError, match="2000 channels, and the limit is 1024"):
        read(eeg(values=np.zeros((2, 2000), np.float32)))
    with pytest.raises(ValueError, match="1000000 Hz, and the limit"):
        read(eeg(rate=1e6))
    path = write_labrecorder(tmp_path / "a.xdf", eeg())
    count = b"\x04" + struct.pack("<I", 100) + b"\x08"
    path.write_bytes(path.read_bytes().replace(count, b"\x04\xff\xff\xff\xff\x08", 1))
    assert len(read_recording(path).times) == 900


def test_a_compressed_file(tmp_path):
    content = write_labrecorder(tmp_path / "a.xdf", eeg()).read_bytes()
    (tmp_path / "a.xdfz").write_bytes(gzip.compress(content))
    np.testing.assert_array_equal(read_recording(tmp_path / "a.xdfz").data.T, VALUES)
