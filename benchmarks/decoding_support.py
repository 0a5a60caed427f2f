"""What the benchmarks of the decoders share."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from timeflux_spatialssvep.analysis.trials import Trials
from timeflux_spatialssvep.estimators import Selector, Verdict
from timeflux_spatialssvep.paradigms import load_paradigm

Use = tuple[Verdict, float]  # and the seconds from the flicker's start


def shipped(trials: Trials, **changes: Any) -> Selector:
    """Return an unfitted selector with the dial's settings, which the other overt apps share."""
    settings = load_paradigm("dial").decoding.model_dump(exclude={"prior"}) | changes
    return Selector(trials.decoder(settings.pop("decoder")), trials.rate, **settings)


def use(train: Trials, epochs: np.ndarray, rest: Any = None, **changes: Any) -> list[Use]:
    """Calibrate as the dial does, and decide epochs in turn as it would live."""
    selector = shipped(train, **changes).fit(train.epochs, train.labels, train.groups, rest=rest)
    return [(verdict, train.window[0] + n / train.rate) for verdict, n in map(selector.run, epochs)]


def false_selections(uses: Sequence[Use]) -> str:
    """Sum up trials of rest. Only the time under the flicker counts, which is the harsher way."""
    count = sum(verdict.label is not None for verdict, _ in uses)
    minutes = sum(seconds for _, seconds in uses) / 60
    return f"{count / minutes:.2f} a minute ({count} in {minutes:.1f} min)"


def table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table in Markdown."""
    lines = ["| " + " | ".join(row) + " |" for row in (heads, *rows)]
    return "\n".join([lines[0], "|---" * len(heads) + "|", *lines[1:]])
