"""Time a fit and a look, as ratios to meegkit's TRCA on the same synthetic epochs.

python benchmarks/decoding_speed.py
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from decoding_support import shipped, table
from rivals import MeegkitTRCA
from scipy import signal
from threadpoolctl import threadpool_limits

from timeflux_spatialssvep.analysis import Trials

RATE, CHANNELS, REPEATS = 256, 32, 5


def synthetic(frequencies: list[float], keys: int, rounds: int, seconds: float) -> Trials:
    """Return coloured noise plus two harmonics, with a phase and a topography for each key."""
    random, times = np.random.default_rng(0), np.arange(round(seconds * RATE)) / RATE
    stated = {f"{hertz:g}-{key}": hertz for hertz in frequencies for key in range(keys)}
    responses = [
        sum(
            np.outer(random.normal(size=CHANNELS), np.sin(2 * np.pi * n * (hertz * times + phase)))
            for n in (1, 2)
        )
        for hertz, phase in zip(stated.values(), random.random(len(stated)), strict=True)
    ]
    X = np.tile(np.stack(responses), (rounds, 1, 1))
    X = 0.15 * X + signal.lfilter([1], [1, -0.9], random.normal(size=X.shape))
    names, labels = [f"E{n}" for n in range(CHANNELS)], np.tile(list(stated), rounds)
    trials = Trials(X, labels, np.arange(len(X)), names, RATE, frequencies, (0, seconds))
    trials.label_frequencies = stated
    return trials


def _seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def _compare(ours: Callable[[], object], theirs: Callable[[], object], repeats: int) -> str:
    """Take turns, so that both meet the same load."""
    first, second = np.median([(_seconds(ours), _seconds(theirs)) for _ in range(repeats)], axis=0)
    return f"{first / second:.2f} ({1e3 * first:.0f} against {1e3 * second:.0f} ms)"


def measure(trials: Trials) -> list[str]:
    """Return the ratios of the fit, and of a look at the whole window."""
    X, y, peer, selector = trials.epochs, trials.labels, MeegkitTRCA(RATE), shipped(trials)
    return [
        _compare(partial(trials.decoder("auto").fit, X, y), partial(peer.fit, X, y), REPEATS),
        _compare(partial(selector.fit, X, y), partial(peer.fit, X, y), REPEATS),
        _compare(partial(selector.update, X[0], False), partial(peer.predict, X[:1]), 6 * REPEATS),
    ]


if __name__ == "__main__":
    speller = [float(hertz) for hertz in range(8, 16)]
    cases = {
        "32 classes on 8 frequencies, 3 trials each, 1 s": synthetic(speller, 4, 3, 1),
        "The same, 2 s": synthetic(speller, 4, 3, 2),
        "9 classes on 1 frequency, 10 trials each, 2.85 s": synthetic([15], 9, 10, 2.85),
    }
    with threadpool_limits(1):
        rows = [[name, *measure(trials)] for name, trials in cases.items()]
    print(table(["32 channels", "Fit of `auto`", "Fit as shipped", "Look as shipped"], rows))
