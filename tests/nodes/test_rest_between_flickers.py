"""The EEG before each flicker, from the epoching to the decoder's fit."""

from unittest import mock

import numpy as np
import pytest
from scheduling import RATE, Bench
from timeflux.core.node import Node

from timeflux_spatialssvep.estimators import Selector
from timeflux_spatialssvep.nodes import Calibration, Decoder, EpochOnMarker


class Scale(Node):
    """A lab's own step, which changes each epoch and hands its meta on."""

    def __init__(self, factor):
        self._factor = factor

    def update(self):
        if self.i.ready():
            self.o.data, self.o.meta = self.i.data * self._factor, self.i.meta


def fitted(factor=1):
    """Calibrate, and return the epochs and the rest that the selector is given."""
    edges = ["eeg > epochs", "lab > epochs:events", "epochs > own", "own > calibration"]
    edges += [
        "lab > calibration:events",
        "calibration:* > decoder",
        "decoder:events > probe:events",
    ]
    nodes = {"epochs": EpochOnMarker((0, 1)), "own": Scale(factor)}
    nodes |= {
        "calibration": Calibration(exclude=["Pz"]),
        "decoder": Decoder("trca", frequencies=16),
    }
    bench = Bench(*edges, **nodes)
    bench.play(2)
    for trial, quiet in enumerate([1, 0.75, 0.75, 0.4, None, 0.5, 5, 0.75]):
        bench.play(1)
        bench.trial("AB"[trial % 2], trial=trial, target="AB"[trial % 2], quiet=quiet)
    bench.tick(("trial_cancelled", {"trial": 7}))
    with mock.patch.object(Selector, "fit", autospec=True, side_effect=Selector.fit) as fit:
        bench.tick("training_starts")
        bench.wait("ready")
    return fit.call_args.args[1], fit.call_args.args[5]


def test_the_decoder_gets_stretches_of_one_length_with_no_flicker_and_no_more_trials():
    epochs, rest = fitted()
    assert epochs.shape == (7, 3, RATE) and rest.shape == (4, 3, 0.75 * RATE)
    assert epochs.std() > 2 and np.std(rest) == pytest.approx(1, abs=0.1)


def test_none_is_kept_once_another_node_has_changed_the_epochs():
    assert fitted(factor=2)[1] is None
