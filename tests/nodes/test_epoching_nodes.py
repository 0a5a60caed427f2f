import tracemalloc

import numpy as np
import pytest
from chains import T0, Chain, frame_of, patch_light
from timeflux.core.exceptions import ValidationError

from timeflux_spatialssvep import clock
from timeflux_spatialssvep.events import Event
from timeflux_spatialssvep.nodes.epoching import EpochOnMarker
from timeflux_spatialssvep.nodes.filters import Bandpass, Downsample, Notch, SelectChannels
from timeflux_spatialssvep.paradigms import Filters
from timeflux_spatialssvep.streaming import cut_epochs
from timeflux_spatialssvep.streaming.chunks import Chunk
from timeflux_spatialssvep.streaming.epoching import Epocher

NAMES = ["O1", "Oz", "O2"]


def marker(time, trial=1, **data):
    return Event(T0 + time, "flicker_starts", {"trial": trial, **data})


def sine(seconds=8, rate=256, frequency=15.0):
    times = np.arange(seconds * rate) / rate
    return np.tile(np.sin(2 * np.pi * frequency * times)[:, None], 3), T0 + times


def front(photodiode=None, window=(0.15, 1)):
    return Chain(
        SelectChannels(keep=[photodiode] if photodiode else []),
        Downsample(256),
        Bandpass(1, 60),
        Notch(50),
        EpochOnMarker(window, frequency=15, photodiode=photodiode),
    )


def trials(chain):
    return [meta["epoch"]["context"]["trial"] for _, meta in chain.epochs]


@pytest.mark.parametrize(("rate", "size"), [(240, 7), (1000, 20), (2048, 41), (2048, 30_000)])
@pytest.mark.parametrize("photodiode", [None, "AUX1", "Status:2"])
def test_cut_epochs_gives_the_numbers_that_the_nodes_give(rate, size, photodiode):
    times = T0 + np.arange(9 * rate) / rate
    marks = [marker(0.7013 + 2 * n, n, frequencies=[14.985]) for n in range(4)]
    light = patch_light(times, [mark.time + 0.03 for mark in marks], 14.985, 1.2)
    eeg = np.random.default_rng(0).normal(size=(len(times), 4)) * 10 + 30_000
    data, names = np.column_stack([eeg, light, 4 * light]), [*NAMES, "HEOG", "AUX1", "Status"]
    data, times = np.delete(data, 3 * rate, axis=0), np.delete(times, 3 * rate)
    options = {"window": (0.15, 1), "filters": Filters(), "frequencies": [15]}
    cut = cut_epochs(data.T, times, rate, names, marks, photodiode=photodiode, **options)
    chain = front(photodiode).play(data, times, names, rate, size, marks)
    assert trials(chain) == cut.kept == [0, 2, 3]
    assert chain.said("trial_dropped") == [{"trial": 1, "reason": cut.dropped[1]}]
    assert list(chain.epochs[0][0].columns) == cut.channels == [*NAMES, "HEOG"]
    live = np.array([frame.to_numpy().T for frame, _ in chain.epochs])
    np.testing.assert_allclose(live, cut.epochs, atol=0.003, rtol=0)  # times round to 0.2 µs


def test_offline_windows_may_touch_both_ends_of_a_recording():
    for rate in (256, 1000):
        data, times = sine(4, rate)
        marks = [marker(2), marker(3), marker(0), marker(-1), marker(100)]
        options = {"window": (0, 2), "filters": Filters(), "frequencies": [15]}
        cut = cut_epochs(data.T, times, rate, NAMES, marks, **options)
        assert cut.kept == [0, 2] and list(cut.dropped) == [1, 3, 4]
        short = cut_epochs(data.T, times, rate, NAMES, marks[:1], stop=0.5, **options)
        np.testing.assert_allclose(short.epochs[0], cut.epochs[0, :, :128], atol=1e-9)


@pytest.mark.parametrize("delay", [-5, 0, 0.2, 6])
def test_epochs_are_aligned_between_samples_however_early_or_late_the_marker(delay):
    marks = [marker(1.00123, frequencies=[14.9])]
    chain = Chain(EpochOnMarker((0.1, 1.1), frequency=15))
    chain.play(*sine(frequency=14.9), NAMES, 256, 32, marks, delay)
    ((frame, meta),) = chain.epochs
    phase = 14.9 * 1.00123 + 15 * (0.1 + np.arange(256) / 256)
    np.testing.assert_allclose(frame["Oz"], np.sin(2 * np.pi * phase), atol=0.002)
    assert meta["rate"] == 256 and meta["epoch"]["context"] == marks[0].data
    assert meta["epoch"]["onset"].timestamp() == pytest.approx(marks[0].time, abs=1e-6, rel=0)


def test_segments_give_one_epoch_each():
    data, times = sine(frequency=0.3)
    chain = Chain(EpochOnMarker((0, 3))).play(
        data, times, NAMES, 256, 64, [marker(0.5, segments=[0, 2, 4])]
    )
    assert [meta["epoch"]["segment"] for _, meta in chain.epochs] == [0, 1, 2]
    for (frame, _), start in zip(chain.epochs, [128, 640, 1152], strict=True):
        np.testing.assert_allclose(frame, data[start : start + 768], atol=1e-6)


@pytest.mark.parametrize("size", [5, 2000])
def test_partial_epochs_grow_step_by_step(size):
    chain = Chain(EpochOnMarker((0.15, 0.7)))
    chain.play(*sine(3), NAMES, 256, size, [marker(1.001, partial=True)])
    assert [len(frame) for frame, _ in chain.epochs] == [26, 51, 77, 102, 128, 141]
    assert [meta["epoch"]["partial"] for _, meta in chain.epochs] == [True] * 5 + [False]
    np.testing.assert_allclose(chain.epochs[1][0], chain.epochs[-1][0][:51], atol=1e-9)


@pytest.mark.parametrize("label", ["predict", "trial_cancelled"])
def test_a_decision_ends_the_epochs(label):
    events = [marker(1, partial=True), Event(T0 + 1.35, label, {"trial": 1})]
    chain = Chain(EpochOnMarker((0, 2))).play(*sine(4), NAMES, 256, 4, events)
    assert len(chain.epochs) == 4 and not chain.said("trial_dropped")


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda d, t: (d, t + 0.1, NAMES, 256), "gap"),
        (lambda d, t: (d, t - 0.1, NAMES, 256), "stepped back"),
        (lambda d, t: (d[::2], t[::2], NAMES, 128), "rate changed to 128"),
        (lambda d, t: (d[:, :2], t, NAMES[:2], 256), "channels changed"),
        (lambda d, t: (np.vstack([d[:1] * np.nan, d[1:]]), t, NAMES, 256), "missing"),
        (lambda d, t: (np.vstack([[np.nan, 0, 0], d[1:]]), t, NAMES, 256), "missing from O1"),
    ],
)
def test_a_trial_that_spans_damage_is_dropped_and_the_next_is_not(damage, reason):
    data, times = sine()
    chain = front().play(data[:896], times[:896], NAMES, 256, 64, [marker(1, 1), marker(3, 2)])
    chain.play(*damage(data[896:], times[896:]), 64, [marker(5, 3)])
    (dropped,) = chain.said("trial_dropped")
    assert trials(chain) == [1, 3] and dropped["trial"] == 2 and reason in dropped["reason"]


@pytest.mark.parametrize(("every", "kept"), [(1, [0, 1, 2, 3, 4]), (100, [2, 3, 4])])
def test_a_channel_that_stays_bad_does_not_stop_the_session(every, kept):
    data, times = sine(11)
    data[: 9 * 256 - 128 : every, 2] = np.nan
    marks = [marker(time, n) for n, time in enumerate([1, 3, 5, 7, 9.5])]
    chain = front().play(data, times, NAMES, 256, 64, marks)
    assert trials(chain) == kept
    assert not chain.epochs[-2][0]["O2"].any() and chain.epochs[-1][0]["O2"].any()
    assert [each["text"] and "O2" in each["text"] for each in chain.said("problem")] == [True, None]


@pytest.mark.parametrize(
    ("mark", "reason"),
    [
        (marker(-5), "not yet started"),
        (marker(1), "too late"),
        (marker(39, segments="all"), "segments"),
        (marker(39, frequencies=[30]), "not near 15"),
        (marker(39, frequencies=[None]), "not near 15"),
    ],
)
def test_markers_that_cannot_be_served(mark, reason):
    chain = Chain(EpochOnMarker((0, 1), frequency=15)).play(*sine(40), NAMES, 256, 256)
    assert reason in chain.tick(events=[mark]).said("trial_dropped")[0]["reason"]


def test_no_marker_waits_for_ever(monkeypatch):
    now = [T0]
    monkeypatch.setattr(clock, "now", lambda: now[0])
    chain = Chain(EpochOnMarker((0, 1))).tick(events=[marker(0)])
    now[0] += 2
    assert not chain.tick().events
    now[0] += 2
    assert chain.tick().said("trial_dropped") == [{"trial": 1, "reason": "no EEG arrived"}]
    chain.tick(events=[marker(3600, 2)])
    now[0] += 4
    chain.tick(frame_of(*sine(1), NAMES), {"rate": 256})
    assert "ahead of the EEG" in chain.said("trial_dropped")[1]["reason"]


def test_timing_is_reported_and_a_lost_sensor_is_a_problem_until_it_is_back():
    data, times = sine(11)
    light = patch_light(times, T0 + np.array([1.05, 5.06]), duration=1.1, rise=0.004)
    marks = [marker(1, 1), marker(3, 2, partial=True), marker(5, 3), marker(6.5, 4, mode="eog")]
    chain = front("pd").play(np.column_stack([data, light]), times, [*NAMES, "pd"], 256, 32, marks)
    timing = chain.said("trial_timing")
    assert [each["source"] for each in timing] == ["photodiode", "marker", "photodiode"]
    assert [each["latency"] for each in timing] == pytest.approx([0.05, None, 0.06], abs=2e-4)
    onsets = {meta["epoch"]["onset"].timestamp() - T0 for _, meta in chain.epochs}
    assert sorted(onsets) == pytest.approx([1.05, 3.05, 5.06, 6.5], abs=2e-4)
    assert [bool(each["text"]) for each in chain.said("problem")] == [True, False]


@pytest.mark.parametrize("window", [(0.3, 1), (1, 6)])
def test_an_eog_trial_has_its_own_window(window):
    chain = front(window=window).play(*sine(), NAMES, 256, 32, [marker(1, mode="eog")])
    [(frame, _)] = chain.epochs
    assert len(frame) == 3.5 * 256 and frame.index[0].timestamp() == pytest.approx(T0 + 1, abs=1e-3)


def test_a_missing_photodiode_is_named_but_a_missing_electrode_blocks():
    chain = front("AUX9").play(*sine(3), NAMES, 256, 64, [marker(1)])
    assert trials(chain) == [1] and "AUX9" in chain.problems["photodiode"]
    assert len(chain.problems) == 1
    chain = Chain(SelectChannels(["PO4"])).play(*sine(1), NAMES, 256)
    ((problem),) = chain.said("problem")
    assert not chain.frames and problem["blocks"] and "PO4" in problem["text"]


@pytest.mark.parametrize(("rate", "said"), [(256, "uneven"), (None, "suggest 256 Hz")])
def test_a_stock_source_with_jittered_stamps_or_no_rate_works_and_is_told_of(rate, said):
    data, true = sine(14)
    stamps = true + np.random.default_rng(0).exponential(0.004, len(true) // 8).repeat(8)
    marks = [marker(time, time) for time in (8, 10, 12)]
    chain = front().play(data, stamps, NAMES, rate, 8, marks)
    clean = front().play(data, true, NAMES, 256, 256, marks)
    assert trials(chain) == [8, 10, 12] and [said in t for t in chain.problems.values()] == [True]
    np.testing.assert_allclose(chain.epochs[-1][0], clean.epochs[-1][0], atol=0.1)


def test_what_is_not_a_signal_is_a_problem_and_not_a_crash():
    chain = Chain(Bandpass(1, 60)).tick(frame_of([["a"]], [T0], ["label"]), {"rate": 256})
    assert "not made of numbers" in chain.problems["bandpass"]
    assert not chain.play(*sine(1), NAMES, 256).problems


@pytest.mark.parametrize(
    ("make", "word"),
    [
        (lambda: Bandpass(60, 1), "low"),
        (lambda: Bandpass(1, 60, order=0), "order"),
        (lambda: Notch(-50), "frequency"),
        (lambda: Downsample("fast"), "rate"),
        (lambda: SelectChannels([]), "channels"),
        (lambda: EpochOnMarker((2, 1)), "window"),
        (lambda: EpochOnMarker((0, 1e6)), "window"),
        (lambda: EpochOnMarker((0, 1), photodiode="AUX1"), "frequency"),
    ],
)
def test_bad_parameters_are_named(make, word):
    with pytest.raises(ValidationError, match=word):
        make()


def test_memory_is_bounded():
    epocher, data = Epocher((0, 3)), np.zeros((256, 8))
    tracemalloc.start()
    for second in range(1200):
        epocher.push(Chunk(data, second + np.arange(256) / 256, 256, tuple("abcdefgh")))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100 * data.nbytes
