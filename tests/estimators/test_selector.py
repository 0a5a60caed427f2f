"""Live behaviour: probabilities, stopping, idleness, change and bad channels."""

import numpy as np
import pytest
from mne.decoding import Vectorizer
from sklearn.linear_model import LogisticRegression, RidgeClassifier
from sklearn.neighbors import KNeighborsClassifier, NearestCentroid
from sklearn.pipeline import make_pipeline
from toy_responses import RATE, Person

from timeflux_spatialssvep.estimators import CCAFilterBank, Selector, make_decoder
from timeflux_spatialssvep.paradigms import load_paradigm
from timeflux_spatialssvep.simulation import simulate_calibration


def calibrate(person, name="auto", rounds=8, **settings):
    estimator = person.decoder(name) if isinstance(name, str) else name
    return Selector(estimator, RATE, **settings).fit(*person.epochs(rounds))


def labels(selector, X):
    return np.array([selector.run(x)[0].label or "idle" for x in X])


def accuracy(selector, X, y):
    return np.mean(labels(selector, X) == y)


@pytest.mark.parametrize(("name", "strength"), [("auto", 0.06), ("cca-lda", 0.1)])
def test_probabilities_mean_what_they_say_at_every_length(name, strength):
    outcomes = []
    for seed in range(3):
        person = Person(seed, strength=strength)
        selector, (X, y) = calibrate(person, name, 15), person.epochs(20)
        for x, label in zip(X, y, strict=True):
            verdicts = [selector.update(x[:, :samples], False) for samples in (26, 77, 192)]
            outcomes.append([(each.confidence, each.label == label) for each in verdicts])
    said, right = np.mean(outcomes, axis=0).T
    assert np.allclose(said, right, atol=0.09) and right[2] > right[0] + 0.15


@pytest.mark.parametrize(
    "estimator",
    [
        "auto",
        make_pipeline(CCAFilterBank(RATE, 15), KNeighborsClassifier(3)),
        make_pipeline(Vectorizer(), LogisticRegression()),
        make_pipeline(Vectorizer(), RidgeClassifier()),
        make_pipeline(Vectorizer(), NearestCentroid()),
    ],
)
def test_any_classifier_stops_early_keeps_its_word_and_can_idle(estimator):
    person = Person(strength=0.7)
    selector = calibrate(person, estimator, 12, stop=0.95, idle=True)
    X, y = person.epochs(10)
    verdicts, samples = zip(*map(selector.run, X), strict=True)
    assert np.mean([each.label for each in verdicts] == y) >= 0.9
    assert min(samples) >= 26 and np.mean(samples) < 130
    assert np.mean(labels(selector, person.epochs(3, gain=0)[0]) == "idle") > 0.9


def test_a_decoder_that_knows_nothing_waits():
    person = Person(strength=0)
    selector = calibrate(person, stop=0.9)
    assert np.mean([selector.run(x)[1] == 192 for x in person.epochs(6)[0]]) > 0.9
    assert "too weak" in calibrate(person, idle=True).warnings["idle"]


def test_run_is_the_live_loop_and_update_is_pure():
    first, second = (calibrate(Person(), stop=0.99, idle=True, adapt=True) for _ in range(2))
    for x in Person().epochs(11, latency=0.01)[0][32:]:
        for samples in [round(k * 0.1 * RATE) for k in range(1, 16)]:
            second.update(-x, False)
            if (verdict := second.update(x[:, :samples], samples == 192)).decided:
                break
        second.learn(x[:, :samples], verdict)
        assert first.run(x) == (verdict, samples)


def test_idle_needs_no_rest_trials_even_with_alpha_at_the_flicker():
    person = Person(frequencies=[10])
    selector = calibrate(person, stop=0.95, idle=True, adapt=True)
    rest = person.epochs(25, gain=0)[0]
    rhythm = Person(1, frequencies=[10]).rng.normal(size=(50, 192))
    rhythm = np.fft.irfft(np.fft.rfft(rhythm) * (abs(np.fft.rfftfreq(192, 1 / RATE) - 10) < 2))
    rest[50:] += 8 * person.sources[:, :1] * rhythm[:, None]
    assert np.mean(labels(selector, rest) != "idle") <= 0.03
    assert accuracy(selector, *person.epochs(8)) > 0.9 and not selector.warnings


def test_an_idle_label_is_never_selected():
    person = Person()
    X, y = person.epochs(8)
    selector = Selector(person.decoder("auto"), RATE, 0.95, idle=True).fit(X, y, idle_label="d")
    X, y = person.epochs(8)
    assert accuracy(selector, X, np.where(y == "d", "idle", y)) > 0.9
    assert list(selector.update(X[0], False).probabilities) == ["a", "b", "c"]
    with pytest.raises(ValueError, match="No trial has the idle label 'rest'"):
        selector.fit(X, y, idle_label="rest")


@pytest.mark.parametrize("name", ["auto", "cca-shrinkage"])
@pytest.mark.parametrize("latency", [-0.012, 0.025])
def test_another_screens_latency_is_found(name, latency):
    person = Person(strength=0.08 if name == "auto" else 0.2)
    fixed, adapting = (calibrate(person, name, 12, adapt=on) for on in (False, True))
    X, y = person.epochs(10, latency=latency)
    assert accuracy(adapting, X, y) > max(0.8, accuracy(fixed, X, y))
    for selector in (fixed, adapting):
        assert ("later" if latency > 0 else "earlier") in selector.warnings["latency"]


def test_a_slipped_cap_is_noticed_and_followed():
    def record(trials, **options):
        quick = {"timing": {"cue": 0.6, "window": [0.15, 1.15], "round_pause": 0}}
        paradigm = load_paradigm("dial", changes=quick)
        data = simulate_calibration(paradigm, trials, gain=2, lapses=False, rate=256, **options)
        return data.epochs, np.array(data.labels)

    train, same, moved = record(5), record(3, run=1), record(8, run=1, topography=1.3)
    decoder = make_decoder("likelihood", rate=256, frequencies=15)
    fixed, adapting = (Selector(decoder, 256, adapt=on).fit(*train) for on in (False, True))
    before = accuracy(fixed, *same)
    assert not fixed.warnings
    after, adapted = accuracy(fixed, *moved), accuracy(adapting, *moved)
    assert adapted - after > (before - after) / 2 > 0
    assert "topography" in fixed.warnings and "topography" in adapting.warnings


def test_adaptation_does_not_run_away_on_one_target_or_on_noise():
    person = Person(strength=0.2)
    selector = calibrate(person, "likelihood", adapt=True)
    X, y = person.epochs(12)
    before = np.mean([selector.update(x, True).label for x in X] == y)
    labels(selector, person.epochs(150, only=[1])[0])
    labels(selector, person.epochs(40, gain=0)[0])
    assert np.mean([selector.update(x, True).label for x in X] == y) >= before - 0.05 > 0.8
    assert not selector.warnings


@pytest.mark.parametrize("name", ["auto", "cca-shrinkage"])
@pytest.mark.parametrize("fault", [0, 100, np.nan])
def test_a_channel_that_goes_bad_is_named_and_survived(name, fault):
    person = Person()
    selector, (X, y) = calibrate(person, name), person.epochs(8)
    spoiled = X.copy()
    spoiled[:, 2] = fault * person.rng.normal(size=(32, 192))
    assert accuracy(selector, spoiled, y) > 0.85
    assert ("Oz." if name == "auto" else "number 3.") in selector.warnings["channel"]
    labels(selector, X[:3])
    assert "channel" not in selector.warnings


def test_no_signal_selects_nothing():
    selector = calibrate(Person(), stop=0.5)
    assert labels(selector, np.zeros((2, 8, 192))).tolist() == ["idle", "idle"]
    assert "flat" in selector.warnings["channel"]


def test_misuse_is_named():
    decoder = Person().decoder("auto")
    for act, cause in [
        (lambda: Selector("auto", RATE), "scikit-learn classifier"),
        (lambda: Selector(decoder, RATE, stop=95), "between 0 and 1"),
        (lambda: Selector(decoder, RATE).update(np.ones((8, 50)), True), "Call fit first"),
        (lambda: calibrate(Person()).update(np.ones((50, 8)), True), "8 channels"),
    ]:
        with pytest.raises(ValueError, match=cause):
            act()
