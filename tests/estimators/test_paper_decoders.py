"""The papers' methods, against textbook forms and real EEG."""

import numpy as np
import pytest
from scipy import linalg
from sklearn.model_selection import KFold, cross_val_score
from toy_responses import CHANNELS, RATE, Person

from timeflux_spatialssvep.analysis.loading import Options, load_trials
from timeflux_spatialssvep.estimators import LDA, CCAFilterBank
from timeflux_spatialssvep.estimators.covert import Dots, Sides, whole_cycles


def textbook_cca(X, Y):
    """Björck and Golub's method, on samples by variables."""
    (qx, rx), (qy, ry) = linalg.qr(X, mode="economic"), linalg.qr(Y, mode="economic")
    u, _, vt = linalg.svd(qx.T @ qy, full_matrices=False)
    return linalg.solve(rx, u), linalg.solve(ry, vt.T)


def test_features_agree_with_a_textbook_cca():
    X, y = Person().epochs(6, seconds=1.3)
    angles = 2 * np.pi * 15 * np.arange(X.shape[2]) / RATE
    Y = np.array([wave(h * angles) for h in (1, 2, 3) for wave in (np.sin, np.cos)])
    Y, centred = Y - Y.mean(axis=1, keepdims=True), X - X.mean(axis=2, keepdims=True)
    expected = []
    for label in "abcd":
        A, B = textbook_cca(np.hstack(centred[:20][y[:20] == label]).T, np.tile(Y, 5).T)
        for a, b in zip(A.T, B.T, strict=True):
            expected.append([np.corrcoef(a @ x, b @ Y)[0, 1] for x in X[20:]])
    features = CCAFilterBank(RATE, 15).fit(X[:20], y[:20]).transform(X[20:])
    assert np.allclose(features, np.transpose(expected), atol=1e-9)
    assert features.min() < -0.1


def test_each_sub_band_sees_its_own_harmonic():
    X, y = Person().epochs(4)
    hum = np.sin(2 * np.pi * 15 * np.arange(X.shape[2]) / RATE)
    bank = CCAFilterBank(RATE, 15, bands=[[10, 20], [26, 100]]).fit(X, y)
    low, high = np.split(abs(bank.transform(X + hum) - bank.transform(X)), 2, axis=1)
    assert low.shape == (16, 24) and high.mean() < 0.1 * low.mean()
    with pytest.raises(ValueError, match="A band must be"):
        CCAFilterBank(RATE, 15, bands=[[20, 10]]).fit(X, y)


def test_filters_of_one_ring_serve_both():
    person = Person(strength=0.6)
    X, y = person.epochs(8)
    model = person.decoder("cca-svm-inner").fit(X, y)
    inner = np.isin(y, ["a", "b"])
    alone = CCAFilterBank(RATE, 15).fit(X[inner], y[inner])
    assert np.allclose(model[0].transform(X), alone.transform(X))
    assert model.score(*person.epochs(5)) > 0.8


@pytest.mark.parametrize("shrinkage", [-0.1, 2, "yes"])
def test_lda_refuses_other_shrinkage(shrinkage):
    with pytest.raises(ValueError, match="shrinkage must be"):
        LDA(shrinkage).fit(np.eye(4), list("abab"))


@pytest.mark.parametrize(
    ("frequencies", "seconds"), [([14.17, 17.01], 3.52), ([9.45, 10.63], 3.39)]
)
def test_whole_cycles_are_the_papers_segments(frequencies, seconds):
    assert whole_cycles(round(3.6 * 512), 512, np.array(frequencies)) / 512 == pytest.approx(
        seconds, abs=0.012
    )


def test_sides_finds_the_electrodes_that_attention_changes():
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(60, 8, 256)), np.tile(["left", "right"], 30)
    for label, channel, frequency in [("left", 6, 14), ("right", 2, 17)]:
        X[y == label, channel] += 0.4 * np.sin(2 * np.pi * frequency * np.arange(256) / RATE)
    assert Sides(RATE, [14, 17], features="ssvep").fit(X, y).pair_ == (2, 6)
    assert Sides(RATE, [14, 17], CHANNELS, "alpha").fit(X, y).sides_ == [[0, 1], [4, 3]]


def test_dots_reads_a_phase_shift_across_the_wrap():
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(60, 8, 256)), np.tile([-1, 1], 30)
    X[:, 2] += np.cos(2 * np.pi * 12 * np.arange(256) / RATE + np.pi + 0.3 * y[:, None])
    model = Dots(RATE, [10, 12], CHANNELS).fit(X[:30], y[:30])
    assert model.channel_ == 2 and model.score(X[30:], y[30:]) > 0.9


def score(trials, name):
    return cross_val_score(trials.decoder(name), trials.epochs, trials.labels, cv=KFold(5)).mean()


@pytest.mark.parametrize("name", ["sides-ssvep", "sides-both", "dots-fisher", "auto"])
@pytest.mark.parametrize("person", ["s05", "s07"])
def test_covert_decoders_separate_a_real_pair_of_frequencies(shared_data, name, person):
    options = Options([10.25, 12.25], (0.15, 3.9), ["10.25", "12.25"])
    assert score(load_trials(shared_data / f"frequency/{person}_raw.fif", options), name) >= 0.8


def test_real_gaze_is_near_the_references(shared_data):
    trials = load_trials(shared_data / "gaze/gaze_raw.fif", Options([15], (0.15, 2)))
    assert score(trials, "cca-lda") == pytest.approx(0.18, abs=0.08)
    assert score(trials, "cca-shrinkage") == pytest.approx(0.36, abs=0.08)
    assert score(trials, "likelihood") > 0.5
