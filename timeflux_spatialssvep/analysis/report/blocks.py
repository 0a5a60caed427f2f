"""The cued tests of a run or a study, as the report shows them."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from ..blocks import block_rows
from ..trials import Unsupported
from . import plots
from .page import Block, Section, Tables, table
from .person import Person

HOW = (
    "Targets were cued, and decoded as in use. A trial that selected nothing is missed, and counts "
    "as wrong. The interval is Wilson's. The ITR counts the time beside it, which is by the clock: "
    "cue, flicker, feedback and repeated trials, but no time for which the run was held."
)
COPIED = (
    "Phrases were copied, with each key cued. A trial that selected nothing is missed, and counts "
    "as wrong. The interval is Wilson's. Characters a minute count the time by the clock: reading, "
    "cues, flicker, feedback and corrections, but no time for which the run was held."
)
MISSED = "–"


def block_table(rows: Sequence[dict[str, Any]]) -> pd.DataFrame:
    """Return rows of `block_rows` with one value in each cell."""
    nested = ("interval", "labels", "confusion", "result", "summary")
    return pd.DataFrame(
        {key: value for key, value in row.items() if key not in nested}
        | dict(zip(("low", "high"), row["interval"] or (None, None), strict=True))
        | {"cross_validated": row["result"].get("cross_validated")}
        for row in rows
    )


def confusion_table(rows: Sequence[dict[str, Any]], keys: Sequence[str]) -> pd.DataFrame:
    """Return a count for each cued and selected target of some tests, with these of their keys."""
    return pd.DataFrame(
        {key: row[key] for key in keys} | {"cued": cued, "selected": selected, "count": count}
        for row in rows
        for cued, counts in zip(row["labels"], row["confusion"], strict=True)
        for selected, count in zip([*row["labels"], MISSED], counts, strict=True)
    )


def show_tests(tests: pd.DataFrame, keys: Sequence[str]) -> Iterator[Block]:
    """Yield the figures of some tests, each named by `keys`."""
    copied = "characters" in tests and tests["characters"].notna().any()
    yield COPIED if copied else HOW
    rate = ["corrections", "characters_per_minute"] if copied else ["itr"]
    figures = ["trials", "right", "missed", "accuracy", "low", "high", *rate, "seconds"]
    names = {"characters_per_minute": "Correct characters a minute"}
    yield table(tests.astype(dict.fromkeys(figures, float)), [*keys, *figures], **names)


def show_confusion(counts: pd.DataFrame, caption: str) -> Block:
    """Draw the sum of some rows of `confusion_table`."""
    labels = list(counts["cued"].unique())
    matrix = counts.pivot_table("count", "cued", "selected", "sum", fill_value=0)
    matrix = matrix.reindex(index=labels, columns=[*labels, MISSED], fill_value=0)
    figure = plots.confusion(matrix, "Selected target", "Cued target")
    return plots.picture(figure, f"{caption} The numbers count trials, and {MISSED} is a miss.")


def _online(person: Person) -> Tables:
    rows = [
        row | {"file": run.name}
        for run in person.everything.runs
        for row in block_rows(run.events, run.simulated)
        if row["kind"] in ("test", "away") and row["trials"]
    ]
    if not rows:
        raise Unsupported("There was no cued test.")
    tests = [row for row in rows if row["kind"] == "test" and row["outcome"] != "abandoned"]
    counts = {"online_confusion": confusion_table(tests, ["file", "block"])} if tests else {}
    return {"online": block_table(rows), **counts}


def _show_online(tables: Tables) -> Iterator[Block]:
    rows = tables["online"]
    keys = ["person", "block", "condition"] + ["outcome"] * (not rows["counted"].all())
    if len(tests := rows[rows["kind"] == "test"]):
        yield from show_tests(tests, keys)
    if "online_confusion" in tables:
        yield show_confusion(tables["online_confusion"], "All cued tests.")
    if len(away := rows[rows["kind"] == "away"]):
        yield "While the participant looked away, every selection was false."
        figures = ["trials", "false_selections", "flicker_minutes", "false_per_minute"]
        names = {"flicker_minutes": "Flicker (min)", "false_per_minute": "A minute of flicker"}
        yield table(away.astype(dict.fromkeys(figures, float)), [*keys, *figures], **names)


ONLINE = Section("Online accuracy", _online, _show_online, lambda trials: False)
