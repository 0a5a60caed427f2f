import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from timeflux_spatialssvep.io.stamps import jumps, smooth, synchronise

RATE = 512


def arrive(true, seed, chunk=7, delay=0.001):
    """Stamp each chunk's samples alike, when it arrives."""
    last = np.minimum((np.arange(len(true)) // chunk + 1) * chunk - 1, len(true) - 1)
    delays = np.random.default_rng(seed).exponential(delay, len(true) // chunk + 1)
    return true[last] + delays[last // chunk]


@given(st.integers(0, 99), st.floats(-1200, 1200))
def test_bunched_stamps_at_a_rate_that_is_off(seed, ppm):
    true = 1000 + np.arange(40 * RATE) / (RATE * (1 + ppm * 1e-6))
    times = smooth(arrive(true, seed), RATE)
    assert not len(jumps(times, RATE))
    assert np.std(times - true) < 1e-4


@given(st.integers(0, 99), st.integers(200, 2600), st.sampled_from([1, 3, 30, 500]))
def test_a_loss_is_found_at_its_sample_and_bends_nothing(seed, chunk, chunks):
    true = 1000 + np.arange(50 * RATE) / (RATE * 1.0012)
    lost = np.s_[7 * chunk : 7 * (chunk + chunks)]
    stamps, true = np.delete(arrive(true, seed), lost), np.delete(true, lost)
    times = smooth(stamps, RATE)
    assert jumps(times, RATE).tolist() == [7 * chunk]
    assert np.std(times - true) < 2e-4


@pytest.mark.parametrize("lost", [0, 1, 4])
def test_chunks_half_a_second_long(lost):
    true, size = 1000 + np.arange(90 * RATE) / (RATE * 1.0003), RATE // 2
    missing = np.s_[80 * size : (80 + lost) * size]
    stamps, true = np.delete(arrive(true, 0, size, 0.004), missing), np.delete(true, missing)
    times = smooth(stamps, RATE)
    assert jumps(times, RATE).tolist() == jumps(true, RATE).tolist()
    assert np.std(times - true) < 0.001


def test_a_stall_that_catches_up_is_no_loss():
    true = 1000 + np.arange(60 * RATE) / RATE
    stamps = arrive(true, 0)
    stamps[10_000:10_700] = stamps[10_700]
    times = smooth(stamps, RATE)
    assert not len(jumps(times, RATE))
    assert np.std(times - true) < 1e-4


def test_a_latency_that_creeps_and_snaps_back_is_no_loss():
    true = 1000 + np.arange(60 * RATE) / RATE
    assert not len(jumps(smooth(arrive(true, 0) + 0.006 * (-true / 20 % 1), RATE), RATE))


def test_a_step_back_of_the_clock():
    true = 1000 + np.arange(30 * RATE) / RATE
    true[7000:] -= 0.2
    assert jumps(smooth(arrive(true, 0), RATE), RATE).tolist() == [7000]


def test_even_stamps_are_left_exactly_as_they_are():
    true = 1.7e9 + np.arange(5000) / 511.9
    np.testing.assert_array_equal(smooth(true, RATE), true)


def test_offsets_with_drift_and_an_outlier():
    offsets = [(t, 40 + 1e-4 * t + (0.3 if t == 50 else 0)) for t in range(0, 200, 5)]
    assert synchronise(np.array([0.0, 200]), offsets) == pytest.approx([40, 240.02], abs=1e-6)


def test_offsets_after_the_sender_restarts():
    offsets = [(t, -900) for t in range(1000, 1050, 5)] + [(t, 160) for t in range(5, 50, 5)]
    assert synchronise(np.array([1001.0, 1040, 6, 30]), offsets).tolist() == [101, 140, 166, 190]
