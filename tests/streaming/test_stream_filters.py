import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from timeflux_spatialssvep.streaming.chunks import Breaks, Chunk, join
from timeflux_spatialssvep.streaming.downsampling import Downsampler
from timeflux_spatialssvep.streaming.filters import bandpass, notch
from timeflux_spatialssvep.streaming.interpolation import interpolate
from timeflux_spatialssvep.streaming.recursion import Recursion
from timeflux_spatialssvep.streaming.selection import Selection

RATES = [(2048, 256), (1000, 256), (300, 256), (257, 256), (16384, 256), (500, 128), (512, 256)]


def tones(rate, frequencies, seconds=3):
    times = np.arange(round(seconds * rate)) / rate
    names = tuple(f"E{n}" for n in range(len(frequencies)))
    return Chunk(np.sin(2 * np.pi * times[:, None] * frequencies), times, rate, names)


def test_recursion_is_sosfilt_started_at_rest():
    data = np.random.default_rng(0).normal(size=(700, 3)) + [0, 30_000, -5]
    for sos in (signal.butter(4, 0.2, output="sos"), signal.butter(4, 0.01, "high", output="sos")):
        start = signal.sosfilt_zi(sos)[:, :, None] * data[0]
        expected = signal.sosfilt(sos, data, axis=0, zi=start)[0]
        np.testing.assert_allclose(Recursion(sos, 3).push(data), expected, atol=1e-6)


@given(
    st.sampled_from(["band", "notch", 256, 200]),
    st.lists(st.integers(0, 1024), max_size=12),
    st.integers(1, 1023),
    st.integers(0, 1023),
)
def test_chunk_size_changes_nothing_even_around_damage(which, cuts, gap, nan):
    def make():
        return {"band": bandpass(1, 60), "notch": notch(50)}.get(which) or Downsampler(which)

    data = np.random.default_rng(1).normal(size=(1024, 2)) + 20_000
    data[nan, 1] = np.nan
    times = (np.arange(1024) + 3 * (np.arange(1024) >= gap)) / 1024
    chunk, untouched = Chunk(data, times, 1024, ("O1", "O2")), data.copy()
    stage, edges = make(), [0, *sorted(cuts), 1024]
    parts = [stage.push(chunk.part(a, b)) for a, b in zip(edges, edges[1:], strict=False)]
    pieced, whole = join([part for part in parts if len(part.times)]), make().push(chunk)
    np.testing.assert_allclose(pieced.data, whole.data, atol=1e-6, rtol=0)
    np.testing.assert_allclose(pieced.times, whole.times, atol=1e-12)
    np.testing.assert_array_equal(data, untouched)


@pytest.mark.parametrize("rate", [256, 16384])
def test_offsets_cause_no_transient_at_the_start_or_after_damage(rate):
    chunk = tones(rate, [15, 15], 3)
    data = chunk.data + 40_000
    data[rate:] -= 70_000
    data[2 * rate, 0] = np.inf
    data[2 * rate :, 0] += 9_000
    times = chunk.times + (chunk.times >= 1)
    result = notch(50).push(bandpass(1, 60).push(chunk._replace(data=data, times=times))).data
    assert np.nanmax(np.abs(result)) < 1.6
    assert np.argwhere(~np.isfinite(result)).tolist() == [[2 * rate, 0]]


@pytest.mark.parametrize("mains", [50, 60])
def test_the_gains(mains):
    chunk = tones(512, [0.25, 15, 80, 200, mains, 45], 12)
    band = bandpass(1, 80).push(chunk).data[-2048:].std(axis=0) * np.sqrt(2)
    assert band[:4] == pytest.approx([0, 1, np.sqrt(0.5), 0], abs=0.01)
    notched = notch(mains).push(chunk).data[-2048:].std(axis=0) * np.sqrt(2)
    assert notched[4] < 1e-6 and notched[[1, 5]].min() > 0.96


def test_a_slow_source_gets_a_high_pass_and_no_notch():
    chunk = tones(100, [0.25, 45], 12)
    assert bandpass(1, 80).push(chunk).data[-400:].std(axis=0) == pytest.approx([0, 0.7], abs=0.02)
    assert notch(50).push(chunk) is chunk
    with pytest.raises(ValueError, match="100 Hz holds nothing above 55"):
        bandpass(55, 80).push(chunk)


def test_only_eeg_is_filtered():
    chunk = tones(256, [50] * 4)._replace(channels=("Oz", "HEOG", "photodiode", "X"), kept=("X",))
    result = notch(50).push(chunk).data
    np.testing.assert_array_equal(result[:, 1:], chunk.data[:, 1:])
    assert np.abs(result[-100:, 0]).max() < 0.01


@pytest.mark.parametrize(("rate", "new"), RATES)
def test_downsampling_keeps_the_timing_and_lets_no_alias_in(rate, new):
    above = np.linspace(new / 2, rate / 2, 12)[:-1]
    result = Downsampler(new).push(tones(rate, [0.05 * new, 0.07 * new, 0.3 * new, *above], 8))
    late = result.times > 6
    assert result.rate == new
    np.testing.assert_allclose(np.diff(result.times), 1 / new, rtol=1e-6)
    for column, frequency in enumerate([0.05 * new, 0.07 * new]):
        expected = np.sin(2 * np.pi * frequency * result.times[late])
        error = np.abs(result.data[late, column] - expected).max() / (2 * np.pi * frequency)
        assert error < 1e-4  # seconds
    assert result.data[late, 2].std() == pytest.approx(np.sqrt(0.5), rel=0.01)
    assert np.abs(result.data[late, 3:]).max() < 1e-3


@pytest.mark.parametrize(("rate", "new"), RATES)
@pytest.mark.parametrize("at", [200, 201, 203])
def test_one_lost_sample_or_nan_survives_downsampling(rate, new, at):
    chunk = tones(rate, [10, 10], 1)
    lossy = Downsampler(new).push(join([chunk.part(0, at), chunk.part(at + 1, None)]))
    assert len(Breaks().split(lossy)) == 2
    chunk.data[at, 0] = np.nan
    assert np.isnan(Downsampler(new).push(chunk).data).any(axis=0).tolist() == [True, False]


def test_trigger_codes_survive_downsampling_at_their_time():
    times = np.arange(2000) / 1000
    codes = 65280.0 + 5 * (times >= 1)
    result = Downsampler(256).push(Chunk(codes[:, None], times, 1000, ("Status",)))
    assert set(result.data[:, 0]) == {65280, 65285}
    assert result.times[result.data[:, 0].argmax()] == pytest.approx(1.002, abs=0.004)


def test_interpolation_is_exact_on_samples_and_close_between_them():
    chunk = tones(256, [1, 15, 45, 60, 80])
    np.testing.assert_allclose(interpolate(chunk.data, np.arange(768.0)), chunk.data, atol=1e-9)
    positions = np.random.default_rng(0).uniform(20, 700, 500)
    expected = np.sin(2 * np.pi * positions[:, None] / 256 * [1, 15, 45, 60, 80])
    assert np.abs(interpolate(chunk.data, positions) - expected).max() < 0.005


def test_selection_by_name_with_a_trigger_bit():
    names = ("Trig1", "O1", "AUX1", "Oz", "EOG_L", "O2")
    data = np.array([[-8191999.0, 1, 2, 3, 4, 5], [-8191999 + 8, 1, 2, 3, 4, 5]])
    chunk = Chunk(data, np.arange(2.0), 1, names)
    assert Selection().push(chunk).channels == ("O1", "Oz", "O2", "EOG_L")
    assert Selection(None, ["o2"]).push(chunk)[3:5] == (("O1", "Oz", "EOG_L", "O2"), ("O2",))
    result = Selection(["o2", "O1"], ["trig1:3"]).push(chunk)
    assert result.channels == ("O2", "O1", "EOG_L", "trig1:3")
    assert result.data.tolist() == [[5, 1, 4, 0], [5, 1, 4, 1]]
    with pytest.raises(ValueError, match="PO4"):
        Selection(["O1", "PO4"]).push(chunk)
