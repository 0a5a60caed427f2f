"""How long a block takes, with nobody holding up the run and no trial repeated."""

import itertools
from collections.abc import Sequence

import numpy as np

from ..events import EOG_ANGLES, EOG_SECONDS
from .blocks import Block, FreeUse
from .description import Paradigm

# Seconds for which the result of a calibration or a test, and that of a game's round, are shown.
RESULT_SECONDS, GAME_PAUSE_SECONDS = 8.0, 5.0
READING_SECONDS = 2.0  # before each phrase that is to be copied
# The fewest and the most trials that a character usually takes, with and without suggestions.
_KEYS = np.array([0.6, 1.3])
# Rough allowances, in seconds: to read a word, to answer a question, and for a fit.
_WORD, _ANSWER, _FIT = 0.4, 8.0, 5.0
# The seconds of EEG after which a decoder that stops early may first be sure.
_SOONEST = 0.5


def duration(block: Block, paradigm: Paradigm) -> tuple[float, float]:
    """Return the seconds that it takes if all goes quickly, and if all goes slowly."""
    timing = paradigm.timing
    start, stop = timing.window
    soonest = min(start + _SOONEST, stop) if paradigm.decoding.stop else stop
    decoded = timing.cue + np.array([soonest, stop]) + timing.feedback
    between = timing.cue + timing.rest + timing.jitter / 2
    seconds: float | np.ndarray
    if block.kind == "calibration":
        plan = paradigm.calibration
        rounds = np.array([min(plan.min_rounds or plan.rounds, plan.rounds), plan.rounds])
        rounds = np.array([block.rounds] * 2) if block.rounds else rounds
        trial = between + stop + max(timing.segments) + _ANSWER / 2 * (paradigm.rules == "counting")
        breaks = (rounds - 1) // timing.block_rounds * bool(timing.block_pause)
        pauses = breaks * timing.block_pause + (rounds - 1 - breaks) * timing.round_pause
        trials = rounds * (len(paradigm.labels) + plan.rest_trials)
        seconds = trials * trial + pauses + _FIT + RESULT_SECONDS
    elif block.kind == "test" and paradigm.speller:
        phrases = itertools.islice(itertools.cycle(paradigm.speller.phrases), block.rounds)
        seconds = sum(len(each) * _KEYS * decoded + READING_SECONDS for each in phrases)
        seconds += RESULT_SECONDS
    elif block.kind == "test":
        seconds = block.rounds * len(paradigm.labels) * decoded + RESULT_SECONDS
    elif block.kind == "use":
        seconds = _use(block, paradigm, decoded)
    elif block.kind == "eog":
        seconds = 2 * len(EOG_ANGLES) * (between + EOG_SECONDS)
    elif block.kind == "timing":
        seconds = block.trials * (between + stop)
    elif block.kind == "instructions":
        seconds = _ANSWER / 2 + _WORD * len(block.text.split())
    elif block.kind == "rating":
        seconds = _ANSWER
    else:
        seconds = block.seconds + _ANSWER * (block.kind != "break")
    shortest, longest = np.broadcast_to(seconds, 2).tolist()
    return shortest, longest


def _use(block: FreeUse, paradigm: Paradigm, trial: np.ndarray) -> np.ndarray:
    limits = [np.full(2, block.seconds or np.inf), (block.selections or np.inf) * trial]
    if paradigm.rules == "navigation":
        game = paradigm.game
        steps = np.array([2 * game.distance, game.limit])
        limits.append((block.rounds or game.rounds) * (steps * trial + GAME_PAUSE_SECONDS))
    return np.min(limits, axis=0)


def in_minutes(span: Sequence[float], digits: int = 0) -> str:
    """Spell a range of seconds."""
    ends = (f"{max(seconds / 60, 10**-digits):.{digits}f}" for seconds in span)
    return f"{' to '.join(dict.fromkeys(ends))} min"
