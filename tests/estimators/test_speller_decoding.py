"""Patches that learn from each other, and a prior over the targets. The EEG is simulated."""

import numpy as np
import pytest

from timeflux_spatialssvep.estimators import Selector, make_decoder
from timeflux_spatialssvep.paradigms import load_paradigm
from timeflux_spatialssvep.simulation import simulate_calibration

SPELLER = load_paradigm("speller", changes={"timing": {"cue": 0.4, "window": [0.12, 1]}})


@pytest.fixture(scope="module")
def trials():
    train = simulate_calibration(SPELLER, 2, seed=2, lapses=False, rate=256)
    return train, simulate_calibration(SPELLER, 2, seed=2, lapses=False, rate=256, run=1, idle=24)


def decoder(name, positions):
    return make_decoder(name, rate=256, frequencies=SPELLER.label_frequencies, positions=positions)


def test_pooling_helps_and_a_prior_speeds_up_but_decides_nothing(trials):
    train, test = trials
    labels = np.array(test.labels)
    meant, rest = test.epochs[labels != "idle"], test.epochs[labels == "idle"]
    labels = labels[labels != "idle"]

    def surprise(positions):
        fitted = decoder("likelihood", positions).fit(train.epochs, train.labels)
        logs = fitted.predict_log_proba(meant[..., :100])
        return -logs[fitted.classes_ == labels[:, None]].mean()

    shuffled = np.random.default_rng(0).permutation(list(SPELLER.offsets.values()))
    pooled, apart = surprise(SPELLER.offsets), surprise(SPELLER.positions)
    assert pooled < 0.9 * apart
    assert surprise(dict(zip(SPELLER.labels, shuffled, strict=True))) < 1.1 * apart

    selector = Selector(decoder("auto", SPELLER.offsets), 256, stop=0.95, idle=True)
    selector.fit(train.epochs, train.labels)

    def favouring(label):
        return dict.fromkeys(SPELLER.labels, 1) | {label: 20}

    for x in rest:
        plain, biased = (selector.update(x, True, prior) for prior in (None, favouring("1NW")))
        assert (plain.label is None) == (biased.label is None)
        assert sum(biased.probabilities.values()) == pytest.approx(
            sum(plain.probabilities.values())
        )
    pairs = list(zip(meant, labels, strict=True))
    early = [
        sum(selector.update(x[:, :128], False, prior(y)).decided for x, y in pairs)
        for prior in (lambda y: None, favouring)
    ]
    assert early[1] > early[0]
    assert np.mean([selector.update(x, True, favouring("1NW")).label == y for x, y in pairs]) > 0.9
    with pytest.raises(ValueError, match="prior of '1NW'"):
        selector.update(meant[0], True, favouring("1NE") | {"1NW": 0})
