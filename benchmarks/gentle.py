"""The gentle presets beside the usual flicker, on simulated people.

python benchmarks/gentle.py

The simulator's response at these frequencies is an assumption. This shows only that the filters,
the harmonics and the window suit them.
"""

import numpy as np
from decoding_support import table
from joblib import Parallel, delayed

from timeflux_spatialssvep.estimators import Selector, make_decoder
from timeflux_spatialssvep.paradigms import load_paradigm
from timeflux_spatialssvep.simulation import simulate_calibration

PEOPLE, TEST_TRIALS = range(201, 207), 64
PRESETS = {
    "dial": (None, "gentle", "gentle-40", "gentle-48", "gentle-60"),
    "navigation": (None, "gentle"),
    "board": (None, "gentle"),
    "speller": ("gentle", "gentle-fast"),
}


def person(app: str, preset: str | None, seed: int) -> list[tuple[bool, bool, float]]:
    """Return for each test trial whether it selected, whether rightly, and after how long."""
    paradigm = load_paradigm(app, preset)
    train = simulate_calibration(paradigm, min(10, paradigm.calibration.rounds), seed)
    test = simulate_calibration(paradigm, TEST_TRIALS // len(paradigm.labels), seed, run=1)
    settings = paradigm.decoding.model_dump(exclude={"prior"})
    decoder = make_decoder(
        settings.pop("decoder"),
        rate=train.rate,
        frequencies=paradigm.label_frequencies,
        positions=paradigm.offsets,
    )
    selector = Selector(decoder, train.rate, **settings).fit(train.epochs, train.labels)
    return [
        (
            verdict.label is not None,
            verdict.label == label,
            paradigm.timing.window[0] + n / test.rate,
        )
        for (verdict, n), label in zip(map(selector.run, test.epochs), test.labels, strict=True)
    ]


def main() -> None:
    """Print a row for each preset."""
    rows = []
    for app, presets in PRESETS.items():
        for preset in presets:
            found = Parallel(-1)(delayed(person)(app, preset, seed) for seed in PEOPLE)
            made, right, seconds = np.vstack(found).mean(axis=0)
            shares = f"{right / made:.0%}", f"{1 - made:.0%}"
            rows.append([app, f"`{preset}`" if preset else "none", *shares, f"{seconds:.1f}"])
    heads = ["App", "Preset", "Selections right", "Trials with none", "Seconds of flicker"]
    print(f"{len(PEOPLE)} simulated people\n{table(heads, rows)}")


if __name__ == "__main__":
    main()
