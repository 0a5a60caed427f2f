"""Tells a meant selection from rest, at a stated rate of false selections."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize, stats
from scipy.special import expit

from .blend import Blend
from .linalg import log_sum
from .surrogates import surrogates

FALSE_SELECTIONS = 1.0  # a minute of flicker, unless the user says otherwise
SURROGATES = 100
# Of the false selections allowed, these shares go to the end of the window, and to an earlier look.
AT_THE_END, AT_A_LOOK = 0.5, 0.05
# A strong response lets the threshold rise for nothing: up to halfway from rest, while it stays
# this many standard deviations under the meant trials. That guards against rest unlike any seen.
MARGIN = 3.0
STEEPEST = 4.0  # nats for each standard deviation of rest; a short calibration can show no more


def chance_per_trial(false_selections: float, seconds: float) -> float:
    """Return the probability that a trial of rest may select something."""
    return min(false_selections * seconds / 60, 0.5)


@dataclass(frozen=True)
class Rule:
    """For one window length: the log-odds of intent are `features @ weights - threshold`."""

    weights: np.ndarray
    threshold: float


class IdleDetector:
    """Weighs what every member of a blend sees of the likeliest target's response.

    A linear discriminant sets the held-out trials of the calibration against rest. Rest is made of
    surrogates of those trials, and of any EEG between flickers. The threshold is the quantile of a
    Gumbel distribution, fitted to rest, that gives the rate asked for.

    Attributes
    ----------
    missed : float
        The share of the calibration's held-out trials that it would have taken for rest.
    """

    def __init__(
        self,
        blend: Blend,
        X: np.ndarray,
        codes: np.ndarray,
        rest: np.ndarray | None,
        false_selections: float,
    ) -> None:
        assert blend.coding_ is not None
        self._blend, held_out, coding = blend, blend.held_out_, blend.coding_
        weights = blend.weights_.table[:, -1]
        self.names = [
            name
            for (name, member), weight in zip(blend.members_.items(), weights, strict=True)
            if member.decoder.detects and (weight > 0 or member.decoder.in_nats)
        ]
        flickers = [coding.frequencies[mask] for mask in coding.mask[codes]]
        X = blend.reduce(X)
        null = surrogates(X, blend.rate, flickers, SURROGATES)
        if rest is not None and len(rest):
            rest = blend.reduce(rest)
            copies = surrogates(rest, blend.rate, [np.empty(0)] * len(rest), SURROGATES // 2)
            null = np.concatenate([null[: SURROGATES // 2], copies, rest[-SURROGATES // 2 :]])
        seconds = X.shape[2] / blend.rate
        rows = [list(blend.members_).index(name) for name in self.names]
        self._lengths, self._rules, self.missed = held_out.lengths, [], 0.0
        for n, length in enumerate(self._lengths):
            chosen = held_out.log_proba[n].argmax(axis=1)
            meant = self._features(held_out.presence[rows, n], chosen)
            share = AT_THE_END if length == X.shape[2] else AT_A_LOOK
            chances = [
                share * chance_per_trial(r, seconds) for r in (false_selections, FALSE_SELECTIONS)
            ]
            if not len(meant):  # Too few trials for folds.
                meant = self._measure(X[..., :length])
            self._rules.append(
                _fit_rule(
                    meant,
                    self._measure(null[:: 1 if share == AT_THE_END else 2, :, :length]),
                    *chances,
                )
            )
        self.missed = float(np.mean(meant @ self._rules[-1].weights < self._rules[-1].threshold))

    def probability(
        self, presence: dict[str, np.ndarray], scores: np.ndarray, length: int
    ) -> float:
        """Return the chance of any intent, from the members' `presence` and the blend's scores."""
        stacked = np.stack([presence[name] for name in self.names])
        features = self._features(stacked, scores.argmax(axis=1))[0]
        odds = [features @ rule.weights - rule.threshold for rule in self._rules]
        return float(expit(np.interp(np.log(length), np.log(self._lengths), odds)))

    def _measure(self, X: np.ndarray) -> np.ndarray:
        seen = {name: self._blend.members_[name].decoder._detect(X) for name in self.names}
        scores = self._blend.mix(X, {name: each[0] for name, each in seen.items()})
        return self._features(np.stack([each[1] for each in seen.values()]), scores.argmax(axis=1))

    def _features(self, presence: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        """From (members, trials, classes) to (trials, members), all on the scale of amplitude."""
        values = presence[:, np.arange(len(chosen)), chosen].T
        in_nats = [self._blend.members_[name].decoder.in_nats for name in self.names]
        return np.where(in_nats, values / np.sqrt(1 + abs(values)), values)


def _fit_rule(meant: np.ndarray, rest: np.ndarray, chance: float, usual: float) -> Rule:
    """Fit the discriminant, with no negative weight. `usual` is the default for `chance`."""
    scale = rest.std(axis=0) + 1e-9
    gap = (np.median(meant, axis=0) - rest.mean(axis=0)) / scale
    pooled = sum(
        np.atleast_2d(np.cov(each.T / scale[:, None], bias=True)) for each in (meant, rest)
    )
    root = linalg.cholesky(pooled + 0.3 * np.diag(np.diag(pooled)) + 1e-6 * np.eye(len(gap)))
    weights = optimize.nnls(root, linalg.solve_triangular(root, gap, trans="T"))[0]
    weights = (weights if weights.any() else np.ones(len(gap))) / scale
    meant, rest = meant @ weights, rest @ weights
    unit = rest.std() + 1e-9
    meant = (meant - rest.mean()) / unit
    height = float(np.median(meant))
    free = min(height / 2, height - MARGIN * stats.median_abs_deviation(meant, scale="normal"))
    threshold = _gumbel(chance) * max(1, free / _gumbel(usual))
    slope = float(np.clip(height, 1, STEEPEST)) / unit
    return Rule(weights * slope, (rest.mean() + threshold * unit) * slope)


def _gumbel(chance: float) -> float:
    """Return the standard score that the best of several targets exceeds with this chance."""
    return float((stats.gumbel_r.isf(chance) - stats.gumbel_r.mean()) / stats.gumbel_r.std())


def rest_offset(
    log_proba: np.ndarray, codes: np.ndarray, idle: int, false_selections: float, seconds: float
) -> float:
    """Return the nats to add to a class of cued rest, so that it keeps to the rate asked for.

    Every held-out trial counts as rest as far as it is likely to be, which shows more of the tail
    than the few trials of rest could.
    """
    offset = float(np.log(FALSE_SELECTIONS / false_selections))
    if not np.any(codes == idle):
        return offset
    odds = log_sum(np.delete(log_proba, idle, axis=1)) - log_proba[:, idle]
    lead = np.delete(log_proba, idle, axis=1).max(axis=1) - log_proba[:, idle]
    order = np.argsort(-lead)
    false = np.cumsum(expit(-odds[order])) / np.sum(codes == idle)
    over = lead[order][false > chance_per_trial(false_selections, seconds)]
    return max([offset, *over[:1]])
