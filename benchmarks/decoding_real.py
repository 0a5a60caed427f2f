"""The rows of decoding.py that rest on real recordings, and what all rows share."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from meegkit.trca import TRCA
from scipy.interpolate import CubicSpline
from sklearn.base import BaseEstimator, ClassifierMixin

from timeflux_spatialssvep.analysis.loading import Options, load_split, load_trials
from timeflux_spatialssvep.analysis.trials import Trials
from timeflux_spatialssvep.analysis.validation import cross_predict, make_folds
from timeflux_spatialssvep.estimators import Selector, Verdict
from timeflux_spatialssvep.events import Event
from timeflux_spatialssvep.io import read_recording
from timeflux_spatialssvep.paradigms import load_paradigm
from timeflux_spatialssvep.simulation import simulate_calibration

NAMES = ("auto", "likelihood", "phase-free", "tdca", "trca", "cca-shrinkage", "cca-lda", "peer")
REST = "33024"
GAZE = Options([15], (0.15, 2), photodiode="photodiode")
FREQUENCY = Options(np.arange(9.25, 15, 0.5).tolist(), (0.15, 1.15))

Use = tuple[Verdict, float]  # and the seconds from the flicker's start


class Row(NamedTuple):
    """A line of the table."""

    data: str
    target: str
    auto: str
    others: str
    met: Any


class Peer(ClassifierMixin, BaseEstimator):
    """meegkit's ensemble TRCA, with the first three sub-bands of its own example."""

    def __init__(self, rate: float) -> None:
        self.rate = rate

    def fit(self, X: np.ndarray, y: np.ndarray) -> "Peer":
        self.classes_, codes = np.unique(y, return_inverse=True)
        bank = [[(low, 90), (stop, 100)] for low, stop in [(6, 4), (14, 10), (22, 16)]]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            self.model_ = TRCA(self.rate, bank, ensemble=True).fit(X.T.astype(float), codes)
        return self

    def predict(self, X: np.ndarray) -> np.ndarray:
        return self.classes_[self.model_.predict(X.T.astype(float))]


def decoder(trials: Trials, name: str) -> Any:
    """Return one of ours, or the peer."""
    return Peer(trials.rate) if name == "peer" else trials.decoder(name)


def use(train: Trials, epochs: np.ndarray, idle: bool = False, adapt: bool = False) -> list[Use]:
    """Calibrate `auto`, and decide epochs in turn as it would live, stopping at 0.95."""
    selector = Selector(train.decoder("auto"), train.rate, 0.95, idle, adapt)
    selector.fit(train.epochs, train.labels, train.groups)
    return [(verdict, train.window[0] + n / train.rate) for verdict, n in map(selector.run, epochs)]


def false_selections(name: str, uses: list[Use], missed: float) -> Row:
    """Sum up idle trials. Only the time under the flicker counts, which is the harsher way."""
    count = sum(verdict.label is not None for verdict, _ in uses)
    minutes = sum(seconds for _, seconds in uses) / 60
    text = f"{count / minutes:.2f} a minute ({count} in {minutes:.1f} min)"
    cost = f"meant selections missed: {missed:.1%}"
    return Row(name, "at most 1 false selection a minute", text, cost, count <= minutes)


def _folded(trials: Trials) -> dict[str, float]:
    splits, X, y = make_folds(trials.groups), trials.epochs, trials.labels
    found = {
        name: cross_predict(decoder(trials, name), X, y, trials.groups, splits) for name in NAMES
    }
    return {name: float(np.mean(labels == y)) for name, labels in found.items()}


def _row(name: str, target: float, scores: dict[str, float], peer: bool = False) -> Row:
    auto = scores["auto"]
    others = ", ".join(f"{key} {100 * score:.3g}" for key, score in scores.items() if key != "auto")
    met = auto >= max(target, scores["peer"] if peer else 0) - 1e-9
    return Row(name, f"{target:.0%}" + ", and the peer's" * peer, f"{auto:.1%}", others, met)


def gaze(data: Path) -> Iterator[Row]:
    """One frequency, eight places."""
    for name, photodiode, target in [("photodiode", "photodiode", 0.65), ("markers", None, 0.45)]:
        options = replace(GAZE, photodiode=photodiode)
        yield _row(
            f"gaze, {name}", target, _folded(load_trials(data / "gaze/gaze_raw.fif", options))
        )


def frequency(data: Path) -> Iterator[Row]:
    """Twelve frequencies; the mean of four people."""
    people = [
        _folded(load_trials(path, FREQUENCY)) for path in sorted(data.glob("frequency/*.fif"))
    ]
    means = {name: float(np.mean([person[name] for person in people])) for name in NAMES}
    yield _row("frequency", 0.95, means, peer=True)


def missed(data: Path) -> Iterator[Row]:
    """What the idle state costs people who do mean a target, on the same folds."""
    for name, options in [("gaze", GAZE), ("frequency", FREQUENCY)]:
        shares = []
        for path in sorted(data.glob(f"{name}/*.fif")):
            trials, silent = load_trials(path, options), []
            for train, test in make_folds(trials.groups):
                uses = use(trials.take(train), trials.epochs[test], idle=True, adapt=True)
                silent += [verdict.label is None for verdict, _ in uses]
            shares.append(f"{np.mean(silent):.0%}")
        yield Row(f"{name}, meant selections lost to idle", "none", ", ".join(shares), "", None)


def exoskeleton(data: Path) -> Iterator[Row]:
    """Three frequencies that are not phase-locked, and rest; from the first run to the second."""
    options = Options([13, 17, 21], (1.5, 5.5), [REST, "33025", "33026", "33027"])
    first, second = sorted(data.glob("exoskeleton/*.gdf"))
    train, test = load_split(first, second, options)
    scores = {}
    for name in NAMES:
        selector = Selector(decoder(train, name), train.rate, idle=True)
        selector.fit(train.epochs, train.labels, idle_label=REST)
        scores[name] = float(
            np.mean([selector.run(x)[0].label or REST for x in test.epochs] == test.labels)
        )
    yield _row("exoskeleton, with an idle label", 0.9, scores)


def background(data: Path) -> Iterator[Row]:
    """Real EEG with no flicker. The calibration is other such EEG plus a simulated response."""
    for flicker in (15, 10):
        description = load_paradigm("dial").model_dump()
        description["stimuli"][0]["frequency"] = flicker
        uses: list[Use] = []
        missed = []
        for seed in (1, 2):
            whole, noise = (
                simulate_calibration(description, 4, seed, gain=gain) for gain in (1, 0)
            )
            response = replace(load_trials(whole), epochs=whole.epochs - noise.epochs)
            for before, after in _backgrounds(data, flicker):
                train, meant = _add(before, response), _add(after, response)
                picks = [before.channels.index(name) for name in train.channels]
                uses += use(train, after.epochs[:, picks], idle=True, adapt=True)
                missed += [each.label is None for each, _ in use(train, meant.epochs, True, True)]
        yield false_selections(f"real background, {flicker} Hz", uses, float(np.mean(missed)))


def _backgrounds(data: Path, flicker: float) -> list[tuple[Trials, Trials]]:
    """Return one person's first and second half, and another's open and closed eyes."""
    files = []
    for name in ("eeglab_data.set", "S003R01.edf", "S003R02.edf"):
        recording = read_recording(data / "background" / name)
        starts = np.arange(recording.times[0] + 1, recording.times[-1] - 3, 2.85)
        recording = replace(
            recording, events=[Event(start, f"{n % 2}", {}) for n, start in enumerate(starts)]
        )
        files.append(load_trials(recording, Options([flicker], (0.15, 3))))
    first = np.arange(files[0].count) < files[0].count // 2
    return [(files[0].take(first), files[0].take(~first)), (files[1], files[2])]


def _add(noise: Trials, response: Trials) -> Trials:
    """Add whole rounds of responses to real epochs, on the channels that both have."""
    count = min(noise.count, response.count) // 9 * 9
    theirs = [_plain(name) for name in response.channels]
    names = [name for name in noise.channels if _plain(name) in theirs]
    waves = response.epochs[:count, [theirs.index(_plain(name)) for name in names]]
    times = np.arange(noise.epochs.shape[2]) / noise.rate
    waves = CubicSpline(np.arange(waves.shape[2]) / response.rate, waves, axis=2)(times)
    epochs = noise.epochs[:count, [noise.channels.index(name) for name in names]] + waves
    return replace(response.take(np.arange(count)), epochs=epochs, channels=names, rate=noise.rate)


def _plain(name: str) -> str:
    return name.rstrip(".").casefold()
