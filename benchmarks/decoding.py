"""Measure `auto` on simulated people, beside the dial paper's method and meegkit's TRCA.

python benchmarks/decoding.py [--people 12] [--first 1] [--only NAME]
"""

import random
from collections.abc import Iterator
from functools import cache
from typing import Any

import click
import numpy as np
from decoding_support import Use, false_selections, shipped, table, use
from rivals import MeegkitTRCA

from timeflux_spatialssvep.analysis.loading import load_trials
from timeflux_spatialssvep.analysis.trials import Trials
from timeflux_spatialssvep.estimators import assess
from timeflux_spatialssvep.metrics import itr
from timeflux_spatialssvep.paradigms import load_paradigm
from timeflux_spatialssvep.protocol.schedule import Schedule
from timeflux_spatialssvep.simulation import simulate_calibration

Row = tuple[str, str, str]  # what is measured, `auto`'s figures, and those to compare
FEW, TEST = 5, 8  # trials a target
TIMING = load_paradigm("dial").timing
PAUSES = TIMING.cue + TIMING.feedback  # s that a selection takes besides its flicker
CHANGES: dict[str, Any] = {"topography": 1, "latency": 0.012}


def record(seed: int, trials: int, preset: str | None = None, **options: Any) -> Trials:
    """Simulate the dial."""
    paradigm = load_paradigm("dial", preset)
    return load_trials(simulate_calibration(paradigm, trials, seed, **options))


@cache
def usual(seed: int) -> tuple[Trials, Trials]:
    """Return a short calibration, and later trials in the same sitting."""
    return record(seed, FEW), record(seed, TEST, run=1)


def papers(seeds: range) -> Iterator[Row]:
    """Compare a short calibration with the paper's, and stopping early with its best length."""
    fixed: dict[str, list[float]] = {}
    lengths: dict[float, list[float]] = {1.5: [], 2: [], 3: [], 4: []}  # 1 s is the gaze shift
    early, sure = [], []
    for seed in seeds:
        train, test = record(seed, 60, "paper"), record(seed, TEST, "paper", run=1)
        few = train.take(np.arange(9 * FEW))
        for name, model in [("auto", few.decoder("auto")), ("TRCA", MeegkitTRCA(few.rate))]:
            fixed.setdefault(name, []).append(_score(model, few, test))
        for end, scores in lengths.items():
            scores.append(_score(train.decoder("cca-lda"), train.until(end), test.until(end)))
        train, test = usual(seed)
        uses = use(train, test.epochs)
        early.append((_accuracy(test, uses), _seconds(uses)))
        sure += [verdict.confidence for verdict, _ in uses if verdict.label]
    yield (
        "The paper's window",
        f"{np.mean(fixed['auto']):.1%} with {FEW} trials a target",
        f"`cca-lda` with 60: {np.mean(lengths[4]):.1%}; "
        f"meegkit's TRCA with {FEW}: {np.mean(fixed['TRCA']):.1%}",
    )
    rates = {
        end: np.mean([itr(share, 9, end + TIMING.feedback) for share in scores])
        for end, scores in lengths.items()
    }
    best, (accuracy, seconds) = max(rates, key=lambda end: rates[end]), np.mean(early, axis=0)
    rate = np.mean([itr(share, 9, each) for share, each in early])
    yield (
        "As shipped",
        f"{accuracy:.1%} in {seconds:.2f} s, {rate:.0f} bit/min; confidence {np.mean(sure):.1%}",
        f"`cca-lda` with 60, at its best length: {np.mean(lengths[best]):.1%} in "
        f"{best + TIMING.feedback:g} s, {rates[best]:.0f} bit/min",
    )


def ending(seeds: range) -> Iterator[Row]:
    """Let the dial's calibration end by itself, and compare it with all of its rounds."""
    paradigm, results = load_paradigm("dial"), []
    for seed in seeds:
        pool, test = record(seed, paradigm.calibration.rounds), usual(seed)[1]
        schedule = Schedule(paradigm.labels, paradigm.calibration, random.Random(seed))
        rows: list[int] = []
        while not schedule.finished:
            target = schedule.target()
            rows.append(np.flatnonzero(pool.labels == target)[schedule.counts[target]])
            if schedule.keep() and schedule.wants_estimate():
                part = pool.take(np.array(rows))
                schedule.estimate(assess(part.decoder("auto"), part.epochs, part.labels))
        figures = []
        for train in (pool.take(np.array(rows)), pool):
            uses = use(train, test.epochs)
            figures.append(np.array([train.count, _accuracy(test, uses), _seconds(uses)]))
        results.append(figures)
    ended, whole = np.mean(results, axis=0)
    words = "{:.0f} trials: {:.1%} in {:.2f} s".format
    yield "A calibration that ends by itself", words(*ended), f"all {words(*whole)}"


def idle(seeds: range) -> Iterator[Row]:
    """Count selections while the person looks away, rests or closes their eyes."""
    uses, missed = [], []
    for seed in seeds:
        train, test = usual(seed)[0], record(seed, 2, run=2, idle=21)
        for label, each in zip(test.labels, use(train, test.epochs), strict=True):
            uses += [each] if label == "idle" else []
            missed += [] if label == "idle" else [each[0].label is None]
    yield "False selections", false_selections(uses), f"meant ones missed: {np.mean(missed):.1%}"


def change(seeds: range) -> Iterator[Row]:
    """Move the cap and change the screen after the calibration. Then adapt, or top it up."""
    scores = []
    for seed in seeds:
        (train, same), moved = usual(seed), record(seed, TEST, run=1, **CHANGES)
        cases = [(same, False), (moved, False), (moved, True)]
        scores.append([_accuracy(each, use(train, each.epochs, adapt=on)) for each, on in cases])
        more = record(seed, 1, run=2, **CHANGES)
        X, y = np.vstack([train.epochs, more.epochs]), np.r_[train.labels, more.labels]
        selector = shipped(train).fit(X, y, sessions=np.arange(len(X)) >= train.count)
        scores[-1].append(np.mean(moved.labels == [selector.run(x)[0].label for x in moved.epochs]))
    before, after, adapted, topped = np.mean(scores, axis=0)
    yield (
        "A change of topography and latency",
        f"{adapted:.1%}, or {topped:.1%} after a top-up of one round",
        f"not adapting: {after:.1%}; with no change: {before:.1%}",
    )


def _score(model: Any, train: Trials, test: Trials) -> float:
    return model.fit(train.epochs, train.labels).score(test.epochs, test.labels)


def _accuracy(test: Trials, uses: list[Use]) -> float:
    return float(np.mean(test.labels == [verdict.label for verdict, _ in uses]))


def _seconds(uses: list[Use]) -> float:
    return PAUSES + float(np.mean([seconds for _, seconds in uses]))


PARTS = {each.__name__: each for each in (papers, ending, idle, change)}


@click.command(help=__doc__)
@click.option("--people", type=click.IntRange(1), default=12)
@click.option("--first", type=click.IntRange(0), default=1, help="The first person's seed.")
@click.option("--only", multiple=True, type=click.Choice(list(PARTS)))
def main(people: int, first: int, only: tuple[str, ...]) -> None:
    rows = [row for name in only or PARTS for row in PARTS[name](range(first, first + people))]
    click.echo(table(["Simulated dial", "`auto`", "Beside it"], rows))


if __name__ == "__main__":
    main()
