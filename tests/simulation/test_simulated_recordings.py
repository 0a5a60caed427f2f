from collections import Counter

import numpy as np
import pytest

from timeflux_spatialssvep.estimators import make_decoder
from timeflux_spatialssvep.paradigms import load_paradigm
from timeflux_spatialssvep.simulation import simulate, simulate_calibration
from timeflux_spatialssvep.streaming import cut_epochs


def events(recording, label):
    return [event.data for event in recording.events if event.label == label]


@pytest.mark.parametrize(("gain", "low", "high"), [(1, 0.9, 1), (0, 0, 0.5)])
def test_the_targets_are_told_apart_by_the_response_and_nothing_else(gain, low, high):
    train, test = (
        simulate_calibration("navigation", 8, run=run, gain=gain, rate=256, lapses=False)
        for run in (0, 1)
    )
    assert train.epochs.shape == (32, 32, round(2.85 * 256))
    decoder = make_decoder("cca-shrinkage", rate=256, frequencies=[15])
    assert low <= decoder.fit(train.epochs, train.labels).score(test.epochs, test.labels) <= high


def test_each_round_has_every_target_and_idle_trials_take_turns():
    recording = simulate("board", 3, idle=3, rate=128)
    markers = recording.markers()
    for start in (0, 5, 10):
        labels = {marker.label for marker in markers[start : start + 5]}
        assert labels == {"yes", "no", "help", "more", "idle"}
    assert [m.data["state"] for m in markers if m.label == "idle"] == ["away", "rest", "closed"]
    assert recording.settings["simulated"]
    assert load_paradigm(recording.settings["paradigm"]) == load_paradigm("board")


def test_a_photodiode_finds_the_onset_error_and_the_eeg_is_unchanged():
    errors = [0.012, -0.007, 0.0203, 0.0]
    exact = simulate("navigation", 1, photodiode=True)
    off = simulate("navigation", 1, photodiode=True, onset_error=lambda trial: errors[trial - 1])
    np.testing.assert_array_equal(exact.data, off.data)
    cut = cut_epochs(
        *(off.data, off.times, off.rate, off.channels, off.markers()),
        window=(0.15, 3),
        filters=load_paradigm("navigation").filters,
        frequencies=[15],
        photodiode="photodiode",
    )
    np.testing.assert_allclose(cut.latencies, errors, atol=2e-4)


def test_covert_sides_has_eog_trials_counts_and_some_glances():
    recording = simulate("covert_sides", 20, rate=128)
    eog = recording.data[-1] - recording.data[-2]

    def level(start, stop):
        return np.median(eog[round(start * 128) : round(stop * 128)]) / 16

    starts = [event for event in recording.events if event.label == "flicker_starts"]
    jumps = [(time, data["gaze"][0]) for time, _, data in starts if data["mode"] == "eog"]
    assert len(jumps) == 8
    for time, degrees in jumps:
        seen = level(time + 2.4, time + 3.4) - level(time + 0.7, time + 1.7)
        assert seen == pytest.approx(degrees, abs=0.7)
    strays = [
        max(abs(level(time + t, time + t + 0.25)) for t in np.arange(0, 7.3, 0.1)) > 2
        for time, _, _ in recording.markers()
    ]
    assert 1 <= sum(strays) <= 12
    counts = events(recording, "count")
    assert len(counts) == 40 and all(0 <= each["answer"] <= each["truth"] for each in counts)


def test_a_calibration_has_each_segment_and_only_the_chosen_eeg():
    sides = simulate_calibration("covert_sides", 1, rate=128)
    assert sorted(Counter(sides.trials).values()) == [3, 3]
    rings = load_paradigm("rings", "paper")
    assert simulate_calibration(rings, 1, rate=256).channels == list(rings.filters.channels)


@pytest.mark.parametrize(("gain", "won"), [(1, True), (0, False)])
def test_the_game_is_won_through_the_decoder(gain, won):
    changes = {"decoding": {"decoder": "cca-shrinkage"}, "game": {"distance": 4, "limit": 11}}
    paradigm = load_paradigm("navigation", changes=changes)
    recording = simulate(paradigm, 5, games=1, gain=gain, rate=256, lapses=False)
    (end,) = events(recording, "round_ends")
    assert end["won"] is won
    chosen = [each["target"] for each in events(recording, "selection")]
    assert chosen == [step["direction"] for step in events(recording, "step")]
    assert len(recording.markers()) == 20 + end["steps"]


@pytest.mark.parametrize(
    ("app", "options", "words"),
    [
        ("dial", {"trials": 0}, "trials"),
        ("dial", {"trials": 2.5}, "whole number"),
        ("dial", {"trials": 10**6}, "GB"),
        ("dial", {"games": 1}, "no game"),
        ("navigation", {"games": 1, "trials": 2}, "3 or more"),
    ],
)
def test_what_cannot_be_simulated_is_refused(app, options, words):
    with pytest.raises(ValueError, match=words):
        simulate(app, **options)
