"""Flicker frequencies as users state them: a list, or each label's."""

import csv
import math
from collections.abc import Iterable, Mapping, Sequence

# A label's list holds the flicker that it attends to, then those that are seen with it.
Frequencies = float | Sequence[float] | Mapping[str, float | Sequence[float]]

_FORMS = "Give numbers of Hz, such as 15 or 10,12.5, or each label's, such as left=10,right=12.5."


def parse_frequencies(text: str) -> list[float] | dict[str, float]:
    """Read `HZ,HZ,...` or `LABEL=HZ,LABEL=HZ,...`. An item with a comma goes in double quotes."""
    rows = csv.reader(text.splitlines(), skipinitialspace=True)
    items = [item.rpartition("=") for row in rows for item in row if item.strip()]
    if not items:
        raise ValueError(f"No frequency is given. {_FORMS}")
    if not any(sign for _, sign, _ in items):
        return [_hertz(number) for _, _, number in items]
    stated: dict[str, float] = {}
    for label, sign, number in items:
        if not label.strip():
            raise ValueError(f"'{sign}{number}' has no label, though others have. {_FORMS}")
        hertz = _hertz(number)
        if stated.setdefault(label.strip(), hertz) != hertz:
            raise ValueError(f"The label '{label.strip()}' is given two frequencies. Give it one.")
    return stated


def distinct(frequencies: Frequencies) -> list[float]:
    """Return each frequency once, in the order given."""
    if isinstance(frequencies, Mapping):
        values = [hertz for each in frequencies.values() for hertz in distinct(each)]
    else:
        values = list(frequencies) if isinstance(frequencies, Iterable) else [frequencies]
    return list(dict.fromkeys(map(float, values)))


def spell(frequencies: Mapping[str, float | None]) -> str:
    """Return the labels that have a frequency, in the form that `parse_frequencies` reads."""
    items = (f"{label}={hertz:g}" for label, hertz in frequencies.items() if hertz)
    return ",".join('"{}"'.format(i.replace('"', '""')) if set(i) & set(',"') else i for i in items)


def spellings(frequencies: Sequence[float]) -> dict[str, float]:
    """Return the labels that would spell one of these frequencies, such as `10` and `10.0`."""
    return {text: hertz for hertz in frequencies for text in (f"{hertz:g}", str(hertz))}


def _hertz(text: str) -> float:
    try:
        hertz = float(text)
    except ValueError:
        raise ValueError(f"'{text.strip()}' is not a number of Hz. {_FORMS}") from None
    if not 0 < hertz < math.inf:
        raise ValueError(f"A flicker frequency must be above 0 Hz, not {hertz:g}.")
    return hertz
