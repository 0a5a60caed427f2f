"""Finding and removing the hum, live and in files."""

from dataclasses import replace

import numpy as np
import pytest
from chains import T0, Chain
from hypothesis import given
from hypothesis import strategies as st
from toy_eeg import toy_recording

from timeflux_spatialssvep.analysis import Options, load_trials
from timeflux_spatialssvep.mains import find_mains
from timeflux_spatialssvep.nodes import Notch
from timeflux_spatialssvep.paradigms import load_paradigm

NAMES = ["O1", "Oz", "O2", "Pz"]


def humming(mains, rate=250, seconds=12, size=30):
    times = np.arange(seconds * rate) / rate
    noise = np.random.default_rng(0).normal(0, 10, (len(times), len(NAMES)))
    return noise + size * np.sin(2 * np.pi * mains * times)[:, None], T0 + times


def amplitude_at(frequency, signal, rate):
    wave = np.exp(-2j * np.pi * frequency * np.arange(len(signal)) / rate)
    return 2 * abs(signal @ wave) / len(signal)


@pytest.mark.parametrize("rate", [121, 125, 128, 250, 2048])
@pytest.mark.parametrize("mains", [50, 60, 59.9])
def test_hum_is_found_at_any_rate_that_holds_it(mains, rate):
    assert find_mains(humming(mains, rate, size=8)[0], rate) == round(mains)


@pytest.mark.parametrize("dead", [0, np.nan, -262144, np.inf])
def test_dead_channels_do_not_hide_it(dead):
    data = humming(60)[0]
    data[:, :3] = dead
    assert find_mains(data, 250) == 60


def test_noise_and_a_flickers_harmonic_are_no_hum():
    data, times = humming(60, seconds=60, size=0)
    assert find_mains(data, 250) is None
    data += (10 * np.sin(2 * np.pi * 60 * (times - T0)) * (times % 10 < 3))[:, None]
    assert find_mains(data, 250) is None


@pytest.mark.parametrize("rate", [125, 512])
@pytest.mark.parametrize("mains", [50, 60])
def test_a_live_notch_finds_the_hum_and_removes_it(mains, rate):
    chain = Chain(Notch()).play(*humming(mains, rate), NAMES, rate)
    assert chain.frames[-1][1]["notch"] == mains
    assert amplitude_at(mains, chain.data[-6 * rate :, 0], rate) < 0.5


def test_a_notch_that_is_set_stays():
    chain = Chain(Notch(50)).play(*humming(60), NAMES, 250)
    assert amplitude_at(60, chain.data[-1500:, 0], 250) > 25


@given(st.integers(40, 1400))
def test_the_notch_moves_at_the_same_sample_whatever_the_chunks(size):
    signal = (*humming(60, seconds=6), NAMES, 250)
    first, second = (Chain(Notch()).play(*signal, size=each).data for each in (size, 1500))
    np.testing.assert_allclose(first, second, atol=1e-6)


def test_a_paradigm_measures_unless_it_states_a_notch_or_flickers_at_the_mains():
    filters = load_paradigm("dial").filters
    assert filters.mains([15]) == "auto" and filters.mains([15, 60]) == 50
    assert type(filters)(notch=50).mains([15]) == 50


def test_the_notch_that_an_analysis_names_is_the_one_that_it_applies():
    options = Options(frequencies=[15], window=(0, 1))
    trials = load_trials([toy_recording(rate=125, gain=0, mains=60)], options)
    assert trials.filters.notch == 60
    assert np.mean([amplitude_at(60, epoch[0], 125) for epoch in trials.epochs]) < 1.5
    slow = load_trials([toy_recording(rate=100)], replace(options, mains=60))
    assert slow.filters.notch is None and "cannot hold 60 Hz" in " ".join(slow.warnings)
