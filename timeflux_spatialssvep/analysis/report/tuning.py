"""The sections on what could be cut: targets, time, channels and calibration."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from ...metrics import itr
from .. import studies
from . import plots
from .page import Block, Section, Tables, averaged, table, with_mean
from .person import Person

NESTED = (
    "The optimistic figure is the paper's: the best choice, scored on the trials that chose it. "
    "The nested figure makes the choice within each training fold, and is the one to expect."
)
_NAMES = {
    "cca-lda": "cca-lda, the dial paper's decoder",
    "cca-shrinkage": "cca-shrinkage, the dial paper's decoder, its LDA shrunk for want of trials",
}


def _decoder(rows: pd.DataFrame) -> str:
    names = " or ".join(_NAMES.get(name, name) for name in rows["decoder"].unique())
    cohort = " Thin lines are people; thick lines and tables are their mean."
    return f"With {names}.{cohort if rows['person'].nunique() > 1 else ''}"


def _both(axes: plots.Axes, rows: pd.DataFrame, x: str, suffix: str = "") -> None:
    plots.curve(axes, rows, x, f"optimistic{suffix}", "optimistic", **plots.SECOND)
    plots.curve(axes, rows, x, f"nested{suffix}", "nested")


def _show_subsets(tables: Tables) -> Iterator[Block]:
    rows = tables["subsets"]
    yield f"{_decoder(rows)} {NESTED}"
    figure, (left, right) = plots.panels(2)
    _both(left, rows, "targets")
    plots.accuracy_axis(left, rows, "targets")
    _both(right, rows, "targets", "_itr")
    left.set(xlabel="Number of targets")
    right.set(xlabel="Number of targets", ylabel="ITR (bit/min)", ylim=(0, None))
    plots.legend(figure, left)
    caption = (
        f"The best subset of each size. The ITR counts {rows['seconds'].mean():g} s a selection: "
        "a gaze shift, and the time to the end of the window."
    )
    yield plots.picture(figure, caption)
    figures = ["optimistic", "nested", "chance", "optimistic_itr", "nested_itr"]
    if rows["person"].nunique() == 1:
        yield table(rows, ["targets", "best", *figures], best="Best on all trials")
    else:
        yield table(averaged(tables, "subsets", ["targets"], figures))


def _lengths(person: Person) -> Tables:
    trials, result = person.trials, person.evaluation
    if len(trials.frequencies) == len(trials.counts) == 2:
        tables = {"lengths": studies.window_lengths(trials, person.folds)}
    else:
        curve, choice = studies.trial_lengths(trials, person.folds)
        tables = {"lengths": curve, "best_length": choice}
    own = [result.shortened.get(end) for end in tables["lengths"]["end"]]
    if result.shortened and result.decoder != tables["lengths"]["decoder"].iloc[0]:
        rows = tables["lengths"].assign(accuracy=own, decoder=result.decoder)
        rates = zip(own, rows["seconds"], strict=True)
        rows["itr"] = [itr(a or 0, len(result.classes), s) for a, s in rates]
        tables["lengths_one_fit"] = rows
    return tables


def _show_lengths(tables: Tables) -> Iterator[Block]:
    rows, own = tables["lengths"], tables.get("lengths_one_fit")
    also = "" if own is None else " The report's own decoder is fitted once, and stopped early."
    yield f"{_decoder(rows)} It is refitted for each length.{also}"
    figure, (left, right) = plots.panels(2)
    for frame, look in ((rows, plots.SECOND), (own, plots.FIRST)):
        if frame is not None:
            name = " or ".join(frame["decoder"].unique())
            plots.curve(left, frame, "end", "accuracy", name, **look)
            plots.curve(right, frame, "end", "itr", name, **look)
    plots.accuracy_axis(left, rows)
    left.set(xlabel="End of the window (s)")
    right.set(xlabel="End of the window (s)", ylabel="ITR (bit/min)", ylim=(0, None))
    plots.legend(figure, left)
    shift = (rows["seconds"] - rows["end"]).mean()
    caption = f"The ITR counts the time to the end of the window, and {shift:g} s to shift gaze."
    yield plots.picture(figure, f"Accuracy and ITR against length. {caption}")
    names = [name for name in ("lengths_one_fit", "lengths") if name in tables]
    figures = ["accuracy", "itr", "seconds"]
    means = [averaged(tables, name, ["decoder", "end"], figures) for name in names]
    yield table(pd.concat(means), end="End (s)")
    if "best_length" in tables:
        yield f"The length with the highest ITR. {NESTED}"
        shown = ["end", "optimistic", "optimistic_itr", "seconds"]
        shown += ["nested", "nested_itr", "nested_seconds"]
        best = with_mean(tables, "best_length", shown)
        yield table(best, ["person", *shown], end="Best end (s)", nested_seconds="Time (s)")


def _channels(person: Person) -> Tables:
    rows = studies.eliminate_channels(person.trials, person.folds)
    tables = {"channels": rows.assign(kept=rows["kept"].map(", ".join))}
    for _, five in rows[rows["channels"] == 5].iterrows():
        row = {"five": ", ".join(five["kept"])} | five[["optimistic", "nested"]].to_dict()
        tables["five_channels"] = pd.DataFrame([row | {"all": rows["nested"].iloc[0]}])
        tables["recommended"] = pd.DataFrame({"channel": five["kept"]})
    return tables


def _show_channels(tables: Tables) -> Iterator[Block]:
    rows = tables["channels"]
    yield f"The channel that is missed least is dropped, again and again. {_decoder(rows)} {NESTED}"
    figure, (axes,) = plots.panels()
    _both(axes, rows, "channels")
    plots.accuracy_axis(axes, rows)
    axes.set(xlabel="Number of channels")
    axes.invert_xaxis()
    plots.legend(figure, axes)
    yield plots.picture(figure, "Accuracy as channels are dropped.")
    if "five_channels" in tables:
        shown = ["optimistic", "nested", "all"]
        five = with_mean(tables, "five_channels", shown)
        yield table(five, ["person", "five", *shown], five="Recommended five", all="All channels")
        if len(five) > 1:
            counts = Counter(tables["recommended"]["channel"]).most_common(10)
            listed = ", ".join(f"{name} ({count})" for name, count in counts)
            yield f"Most often among the five, with the number of people: {listed}."


def _show_learning(tables: Tables) -> Iterator[Block]:
    rows = tables["learning"]
    yield (
        "Trials are drawn at random, several times for each size, and scored by leaving one out. "
        + _decoder(rows)
    )
    figure, (axes,) = plots.panels()
    plots.curve(axes, rows, "trials", "accuracy", " or ".join(rows["decoder"].unique()))
    plots.accuracy_axis(axes, rows)
    axes.set(xlabel="Trials a target")
    plots.legend(figure, axes)
    yield plots.picture(figure, "Accuracy against the size of the calibration.")
    yield table(averaged(tables, "learning", ["trials"], ["accuracy"]), trials="Trials a target")


SUBSETS = Section(
    "Fewer targets", lambda p: {"subsets": studies.target_subsets(p.trials, p.folds)}, _show_subsets
)
LENGTHS = Section("Trial length", _lengths, _show_lengths)
CHANNELS = Section("Fewer channels", _channels, _show_channels)
LEARNING = Section(
    "Learning curve", lambda p: {"learning": studies.learning_curve(p.trials)}, _show_learning
)
