"""Which app a section belongs to. Only its own app's report says why it was left out."""

from dataclasses import replace

import numpy as np

from ..studies.rings import ring_layout
from ..trials import Trials, Unsupported


def any_app(trials: Trials) -> bool:
    """Whether the file says which app it is from, and so may hold free use."""
    return trials.paradigm is not None


def navigation(trials: Trials) -> bool:
    """Whether the app is the navigation game."""
    return trials.paradigm is not None and trials.paradigm.rules == "navigation"


def counting(trials: Trials) -> bool:
    """Whether the app asks the participant to count."""
    return trials.paradigm is not None and trials.paradigm.rules == "counting"


def two_rings(trials: Trials) -> bool:
    """Whether the app's targets, recorded or not, form two rings."""
    if trials.paradigm is None:
        return False
    try:
        ring_layout(replace(trials, labels=np.array(trials.paradigm.labels)))
    except Unsupported:
        return False
    return True


def covert(trials: Trials) -> bool:
    """Whether the app is covert. Another program's two flickers and two classes may be."""
    if trials.paradigm is None or trials.paradigm.external:
        return len(trials.frequencies) == len(trials.counts) == 2
    return trials.paradigm.covert


def covert_sides(trials: Trials) -> bool:
    """Whether it is covert, with the stimuli apart and not mingled as dots."""
    return covert(trials) and not (trials.paradigm and trials.paradigm.stimuli[0].shape == "dots")


def many_targets(trials: Trials) -> bool:
    """Whether the app has more than two targets."""
    return len(trials.paradigm.labels if trials.paradigm else trials.counts) > 2
