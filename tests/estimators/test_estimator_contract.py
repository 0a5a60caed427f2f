"""What every decoder promises."""

import pickle

import numpy as np
import pytest
from sklearn.base import clone, is_classifier
from sklearn.exceptions import NotFittedError
from toy_responses import RATE, Person

from timeflux_spatialssvep.estimators import DECODERS, Selector, make_decoder


@pytest.fixture(scope="module")
def data():
    person = Person(strength=0.8)
    X, y = person.epochs(22, seconds=1)
    X[y == "a", :2] *= 3  # Alpha, too, must tell the classes apart.
    X[y == "b", 3:5] *= 3
    X.flags.writeable = False
    return person, X[:48], y[:48], X[48:], y[48:]


@pytest.fixture(scope="module", params=DECODERS)
def fitted(request, data):
    person, X, y, *_ = data
    return person.decoder(request.param).fit(X, y)


def test_is_a_classifier_that_learns(fitted, data):
    *_, X, y = data
    chances = fitted.predict_proba(X)
    assert is_classifier(fitted) and fitted.classes_.tolist() == list("abcd")
    assert chances.shape == (40, 4) and np.allclose(chances.sum(axis=1), 1)
    assert np.array_equal(fitted.predict(X), fitted.classes_[chances.argmax(axis=1)])
    assert fitted.score(X, y) >= 0.5


def test_a_trial_does_not_depend_on_its_batch_or_on_pickling(fitted, data):
    X = data[3]
    alone = pickle.loads(pickle.dumps(fitted)).predict_proba(X[5:6])
    assert np.allclose(alone, fitted.predict_proba(X)[5:6], atol=1e-8)


@pytest.mark.parametrize("samples", [4, 13, 77, 200])
def test_takes_any_length(fitted, data, samples):
    assert np.isfinite(fitted.predict_proba(np.tile(data[3][:3], 2)[..., :samples])).all()


@pytest.mark.parametrize("unit", [1e-9])
def test_any_unit_gives_the_same_result(fitted, data, unit):
    _, X, y, test, _ = data
    scaled = clone(fitted).fit(X * unit, y).predict_proba(test * unit)
    assert np.allclose(scaled, fitted.predict_proba(test), atol=5e-3)


def test_survives_an_average_reference_a_flat_channel_and_a_copy(fitted, data):
    def spoil(X):
        X = X.copy()
        X[:, 6] = X[:, 5]
        X[:, :7] -= X[:, :7].mean(axis=1, keepdims=True)
        X[:, 7] = 3e4
        return X.astype(np.float32)

    _, X, y, test, truth = data
    assert clone(fitted).fit(spoil(X), y).score(spoil(test), truth) >= 0.45


def test_shuffled_labels_give_chance(fitted, data):
    _, X, y, test, truth = data
    rng = np.random.default_rng(0)
    # Every true class gets each false label equally often, so that no lucky majority is left.
    shuffled = np.array([rng.permutation(np.tile(y[:4], 3)) for _ in range(4)]).T.ravel()
    assert clone(fitted).fit(X, shuffled).score(test, truth) <= 0.5


def test_refuses_bad_input_by_name(fitted, data):
    _, X, y, *_ = data
    with pytest.raises(NotFittedError):
        clone(fitted).predict(X)
    for epochs, labels, cause in [
        (X[0], y, "shape"),
        (X * np.nan, y, "NaN"),
        (X, y[1:], "one label for each"),
        (X, ["a"] * len(X), "two targets"),
        (X * 0, y, "flat"),
    ]:
        with pytest.raises(ValueError, match=cause):
            clone(fitted).fit(epochs, labels)
    with pytest.raises(ValueError, match="fitted on 8 channels"):
        fitted.predict(X[:, 1:])


def test_can_be_used_live_after_two_trials_a_target(fitted, data):
    _, X, y, test, _ = data
    selector = Selector(fitted, RATE, stop=0.9).fit(X[:8], y[:8])
    assert selector.run(test[0])[0].label in list("abcd")
    assert np.sum(selector.summary["confusion"]) == 8


@pytest.mark.parametrize(
    ("name", "settings", "cause"),
    [
        ("cca", {}, "Choose from: auto"),
        ("auto", {"rate": 0}, "rate must be"),
        ("auto", {"frequencies": [70]}, "half the rate"),
        ("auto", {"frequencies": []}, "half the rate"),
        ("cca-svm-inner", {}, "positions"),
    ],
)
def test_make_decoder_names_what_is_wrong(name, settings, cause):
    with pytest.raises(ValueError, match=cause):
        make_decoder(name, **{"rate": RATE, "frequencies": 15, **settings})
