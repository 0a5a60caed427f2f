import numpy as np
import pytest
from chains import patch_light

from timeflux_spatialssvep.events import Event
from timeflux_spatialssvep.paradigms import Filters
from timeflux_spatialssvep.streaming import cut_epochs
from timeflux_spatialssvep.streaming.photodiode import Photodiode

RATE = 512


def session(sensor, name="AUX1", setting=None, latency=0.04, jitter=0.003, trials=12, rate=RATE):
    """Return the true latencies and the cut. The EEG is a 15 Hz sine locked to the light."""
    rng = np.random.default_rng(0)
    times = np.arange((4 * trials + 1) * rate) / rate
    marks = 1 + 4 * np.arange(trials) + rng.uniform(0, 0.1, trials)
    true = latency + jitter * rng.normal(size=trials)
    since = times - (marks + true)[np.minimum((times - 0.5) // 4, trials - 1).astype(int).clip(0)]
    data = np.array([np.sin(2 * np.pi * 15 * since), sensor(times, marks + true, rng)])
    markers = [Event(mark, "x", {}) for mark in marks]
    options = {"window": (0.15, 3), "filters": Filters(), "frequencies": [15]}
    return true, cut_epochs(
        data, times, rate, ["Oz", name], markers, photodiode=setting or name, **options
    )


def analogue(gain):
    def sensor(times, onsets, rng):
        hum = 0.05 * np.sin(2 * np.pi * 50 * times) + 0.03 * rng.normal(size=len(times))
        return 20_000 + gain * (patch_light(times, onsets, rise=0.002) + hum)

    return sensor


@pytest.mark.parametrize("gain", [5000, -1e-3])
@pytest.mark.parametrize("latency", [-0.03, 0, 0.0333, 0.0667, 0.21])
def test_an_analogue_sensor_of_either_polarity_gives_the_whole_latency(gain, latency):
    true, cut = session(analogue(gain), latency=latency)
    assert np.abs(cut.latencies - true).max() < 0.0001
    assert cut.channels == ["Oz"] and cut.epochs[:, 0, 200:].std(axis=0).max() < 0.01


@pytest.mark.parametrize("rate", [512, 2048])
@pytest.mark.parametrize("inverted", [False, True])
def test_a_trigger_bit_among_busy_lines(inverted, rate):
    def word(times, onsets, rng):
        bit = patch_light(times, onsets).astype(int) ^ inverted
        return -8192000.0 + 0xFF00 + 8 * bit + rng.integers(0, 8, len(times))

    true, cut = session(word, "Trig1", "Trig1:3", rate=rate)
    errors = cut.latencies - true
    assert errors.std() < 0.0002 and abs(errors.mean()) < 0.0002


def test_a_sensor_on_a_channel_named_like_eeg_is_not_filtered_or_decoded():
    true, cut = session(analogue(100), "Ch32")
    assert cut.channels == ["Oz"] and np.abs(cut.latencies - true).max() < 0.0001


def test_markers_off_by_more_than_half_a_cycle():
    true, cut = session(analogue(100), latency=0.1, jitter=0.04)
    assert np.ptp(true) > 0.1 and np.abs(cut.latencies - true).max() < 0.0001


@pytest.mark.parametrize("noise", [0, 1])
def test_a_sensor_that_falls_off_leaves_the_latency_so_far(noise):
    def sensor(times, onsets, rng):
        loose = noise * (np.sin(2 * np.pi * 60 * times) + rng.normal(size=len(times)).cumsum() / 20)
        return np.where(times < 24.5, analogue(1)(times, onsets, rng), 20_000 + loose)

    _, cut = session(sensor, jitter=0)
    assert [latency is None for latency in cut.latencies] == [False] * 6 + [True] * 6
    assert cut.epochs[:, 0, 200:].std(axis=0).max() < 0.01


@pytest.mark.parametrize("sign", [1, -1])
def test_with_no_rest_before_trials_the_phase_is_still_consistent(sign):
    times, photodiode, errors = np.arange(-0.3, 2, 1 / RATE), Photodiode(), []
    for true in 0.0167 + 0.004 * np.random.default_rng(0).normal(size=20):
        light = photodiode.measure(times, sign * np.sin(2 * np.pi * 15 * (times - true)), 15, 1.9)
        photodiode.accept(light)
        errors.append(light.latency - true)
    assert np.ptp(errors) < 1e-4


@pytest.mark.parametrize("refresh", [60, 75, 144])
def test_late_frames_are_counted_and_uneven_frames_are_not(refresh):
    fine = np.arange(-0.3, 3, 1 / refresh / 64)
    frames = patch_light(fine, [0.02])[: len(fine) // 64 * 64].reshape(-1, 64).mean(axis=1)
    times = np.arange(-0.3, 2.9, 1 / RATE)

    def glitches(frames):
        seen = frames[((times + 0.3) * refresh).astype(int)]
        return Photodiode().measure(times, seen, 15, 2.8).glitches

    assert glitches(frames) == 0
    for edge in np.flatnonzero(np.diff(frames) > 0.7)[[3, 8, 13]]:
        frames[edge + 1] = frames[edge]
    assert glitches(frames) == 3


def test_noise_is_not_taken_for_light():
    rng, times = np.random.default_rng(0), np.arange(-0.3, 0.5, 1 / 256)
    for noise in rng.normal(size=(200, len(times))):
        assert Photodiode().measure(times, noise.cumsum(), 15, 0.5) is None
        assert Photodiode().measure(times, noise, 15, 0.5) is None


def test_the_real_photodiode_is_locked_to_every_epoch(shared_data):
    import mne

    raw = mne.io.read_raw(shared_data / "gaze" / "gaze_raw.fif", verbose="error")
    markers = [Event(a["onset"], "x", {}) for a in raw.annotations if a["description"].isdigit()]
    twice = raw.get_data("photodiode").repeat(2, axis=0)
    options = {"window": (0.15, 2), "filters": Filters(), "frequencies": [15]}

    def jitter(photodiode):
        names = ["Oz", "photodiode"]
        cut = cut_epochs(twice, raw.times, 240, names, markers, photodiode=photodiode, **options)
        amplitudes = cut.epochs[:, 0, :432] @ np.exp(-2j * np.pi * np.arange(432) / 16)
        assert len(amplitudes) == 100
        return np.angle(amplitudes / amplitudes.mean()).std() / (2 * np.pi * 15)

    assert jitter(None) > 0.002 and jitter("photodiode") < 0.0002
