"""The cued tests of a run or a study, as the report shows them."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from . import plots
from .page import Block, table

HOW = (
    "Targets were cued, and decoded as in use. A trial that selected nothing is missed, and counts "
    "as wrong. The interval is Wilson's. The ITR counts the time beside it, which is by the clock: "
    "cue, flicker, feedback and repeated trials, but no time for which the run was held."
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
    yield HOW
    figures = ["trials", "right", "missed", "accuracy", "low", "high", "itr", "seconds"]
    yield table(tests.astype(dict.fromkeys(figures, float)), [*keys, *figures])


def show_confusion(counts: pd.DataFrame, caption: str) -> Block:
    """Draw the sum of some rows of `confusion_table`."""
    labels = list(counts["cued"].unique())
    matrix = counts.pivot_table("count", "cued", "selected", "sum", fill_value=0)
    matrix = matrix.reindex(index=labels, columns=[*labels, MISSED], fill_value=0)
    figure = draw_confusion(matrix, "Selected target", "Cued target")
    return plots.picture(figure, f"{caption} The numbers count trials, and {MISSED} is a miss.")


def draw_confusion(matrix: pd.DataFrame, across: str, down: str) -> plots.Figure:
    """Draw counts, each coloured by its share of its row."""
    shares = 100 * matrix.div(matrix.sum(axis=1).clip(lower=1), axis=0)
    figure, (axes,) = plots.panels(height=min(2.8 + 0.2 * len(matrix), 7))
    figure.set_figwidth(figure.get_figheight() + 1.1)
    plots.heat_map(axes, shares, "Share of the row (%)", cmap="Blues", vmin=0, vmax=100)
    if len(matrix) <= 20:
        for row, column in zip(*matrix.to_numpy().nonzero(), strict=True):
            colour = "white" if shares.iat[row, column] > 55 else "black"
            count = str(matrix.iat[row, column])
            axes.text(column, row, count, color=colour, ha="center", va="center", size=9)
    axes.set(xlabel=across, ylabel=down)
    return figure
