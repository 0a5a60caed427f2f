"""Whether the sections of a paradigm agree with each other. Each check raises ValueError."""

import itertools
import math
from typing import TYPE_CHECKING

from ..events import REST
from .labels import check_stated

if TYPE_CHECKING:
    from .description import Paradigm

# What a page can show. A lab's own stimulus has no such limits.
PAGE_STIMULI, PAGE_HERTZ = 8, (3, 60)


def _check_targets(paradigm: "Paradigm") -> None:
    labels = paradigm.labels
    switch = paradigm.external and paradigm.calibration.rest_trials
    if len(labels) < 2 and paradigm.rules != "timing" and not switch:
        advice = " For a switch, name the marker of rest in REST_MARKER." * paradigm.external
        raise ValueError(f"targets: there must be at least two to choose from.{advice}")
    if REST in labels:
        raise ValueError(f"targets: the label '{REST}' is reserved for trials of rest.")
    for first, second in itertools.combinations(paradigm.targets, 2):
        if first.label == second.label:
            raise ValueError(f"targets: the label '{first.label}' is repeated.")
        gap = math.hypot(first.x - second.x, first.y - second.y)
        if gap < paradigm.target_size and not (paradigm.covert or paradigm.external):
            raise ValueError(
                f"targets: '{first.label}' and '{second.label}' overlap. They are {gap:.3g} "
                f"degrees apart, and target_size is {paradigm.target_size:g}."
            )
    if paradigm.covert and sorted(str(each.target) for each in paradigm.stimuli) != sorted(labels):
        raise ValueError(f"stimuli: each must name a different `target` out of {labels}.")
    if paradigm.rules == "navigation" and sorted(labels) != ["E", "N", "S", "W"]:
        raise ValueError("targets: the navigation game needs exactly N, E, S and W.")
    if paradigm.rules == "navigation" and paradigm.game.limit < 2 * paradigm.game.distance:
        raise ValueError("game: limit must be at least twice distance, or nobody can win.")


def _check_page(paradigm: "Paradigm") -> None:
    if paradigm.external:
        return
    if len(paradigm.stimuli) > PAGE_STIMULI:
        raise ValueError(f"stimuli: a page can show at most {PAGE_STIMULI}.")
    slowest, fastest = PAGE_HERTZ
    for number, stimulus in enumerate(paradigm.stimuli, 1):
        if not slowest <= stimulus.frequency <= fastest:
            raise ValueError(
                f"stimuli[{number}].frequency: must be from {slowest} to {fastest} Hz, not "
                f"{stimulus.frequency:g}."
            )
    places = [(f"targets: '{t.label}'", t.x, t.y, paradigm.target_size) for t in paradigm.targets]
    places += [(f"stimuli[{n}]", s.x, s.y, s.size) for n, s in enumerate(paradigm.stimuli, 1)]
    width, height = paradigm.screen.width, paradigm.screen.height
    for key, x, y, size in places:
        if 2 * abs(x) + size > width or 2 * abs(y) + size > height:
            raise ValueError(
                f"{key} is off the screen, which is {width:g} by {height:g} degrees. "
                "Move or shrink it, or raise screen.width and screen.height."
            )


def _check_filters(paradigm: "Paradigm") -> None:
    low, high = paradigm.filters.band
    for frequency in paradigm.frequencies:
        if not low < frequency < min(high, paradigm.filters.rate / 2):
            raise ValueError(f"filters: the flicker at {frequency:g} Hz would not pass them.")
        if paradigm.filters.notch and abs(frequency - paradigm.filters.notch) < 2:
            raise ValueError(f"filters: notch would remove the flicker at {frequency:g} Hz.")


def _check_frequencies(paradigm: "Paradigm") -> None:
    stated = {each.label: each.frequency for each in paradigm.targets if each.frequency}
    if not stated:
        return
    if paradigm.covert:
        raise ValueError("targets: leave out `frequency`, since each stimulus names its target.")
    check_stated(stated, paradigm.labels, "targets")
    for label, hertz in stated.items():
        if hertz not in paradigm.frequencies:
            raise ValueError(f"targets: '{label}' has {hertz:g} Hz, at which no stimulus flickers.")
    for hertz in paradigm.frequencies:
        if hertz not in stated.values():
            raise ValueError(f"stimuli: no target has the `frequency` {hertz:g} Hz.")


CHECKS = (_check_targets, _check_frequencies, _check_page, _check_filters)
