"""The speller's decoder on a real recording in which four classes share each frequency.

python benchmarks/speller_real.py DATA

DATA holds speller/cyton_raw.fif. Its classes differ in phase, not in place. To try the pooling of
patches, the four phases are given the four corners of a patch.
"""

from pathlib import Path

import click
import numpy as np
from decoding_support import table
from real_sets import SPELLER, Case, speller

from timeflux_spatialssvep.estimators import Selector, make_decoder
from timeflux_spatialssvep.metrics import interval
from timeflux_spatialssvep.paradigms import load_paradigm

SHIPPED = load_paradigm("speller")
CORNERS = dict(zip("abcd", ("1NW", "1NE", "1SE", "1SW"), strict=True))


def decide(case: Case, pooled: bool) -> np.ndarray:
    """Return for each test trial: right on the whole window, selected as shipped, and right so."""
    train, test = case.train, case.test
    places = {label: SHIPPED.offsets[CORNERS[label[-1]]] for label in train.classes}
    settings = SHIPPED.decoding.model_dump(exclude={"prior"})
    assert SPELLER.frequencies
    decoder = make_decoder(
        settings.pop("decoder"),
        rate=train.rate,
        frequencies=SPELLER.frequencies,
        positions=places if pooled else None,
    )
    whole, live = (
        Selector(decoder, train.rate, **each).fit(train.epochs, train.labels)
        for each in ({}, settings)
    )
    answers = np.array([[each.run(x)[0].label for each in (whole, live)] for x in test.epochs])
    made = [answer is not None for answer in answers[:, 1]]
    return np.c_[answers[:, 0] == test.labels, made, answers[:, 1] == test.labels]


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(data: Path) -> None:
    rows = []
    for split, first in (("Five folds", None), ("The first 64 trials", 64)):
        for pooled in (True, False):
            found = np.vstack([decide(case, pooled) for case in speller(data, first)])
            whole, made, right = found.mean(axis=0)
            low, high = interval(whole, len(found))
            figures = f"{whole:.1%} ({low:.0%} to {high:.0%})", f"{made:.1%}", f"{right / made:.1%}"
            rows.append([split, "yes" if pooled else "no", *figures])
    heads = ["Trained on", "Pooled", "Right, whole window", "Typed, as shipped", "Right of those"]
    click.echo(table(heads, rows))


if __name__ == "__main__":
    main()
