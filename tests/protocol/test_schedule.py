import random
from collections import Counter

import numpy as np

from timeflux_spatialssvep.paradigms.description import Calibration
from timeflux_spatialssvep.protocol.schedule import Schedule

LABELS = list("ABCDEFGHI")


def run(plan, recall, counts=None):
    """Calibrate a person whose targets are recognised with `recall(label, rounds)`."""
    schedule, order = Schedule(LABELS, plan, random.Random(0), counts), []
    while not schedule.finished:
        order.append(schedule.target())
        assert schedule.target() == order[-1]
        if schedule.keep() and schedule.wants_estimate():
            right = np.array([100 * recall(label, schedule.rounds) for label in LABELS])
            confusion = np.diag(right) + np.roll(np.diag(100 - right), 1, axis=1)
            summary = {"labels": LABELS, "confusion": confusion.tolist()}
            schedule.estimate(summary | {"accuracy": right.mean() / 100})
    return order


def test_each_round_shows_every_target_once_in_a_new_order():
    order = run(Calibration(rounds=4), None)
    rounds = [order[start : start + 9] for start in range(0, len(order), 9)]
    assert [sorted(each) for each in rounds] == [LABELS] * 4
    assert len({tuple(each) for each in rounds}) == 4


def test_a_resumed_calibration_completes_its_round_first():
    order = run(Calibration(rounds=2), None, dict.fromkeys("ABCDEF", 1))
    assert sorted(order[:3]) == list("GHI")
    assert sorted(order[3:]) == LABELS


def test_it_ends_when_more_trials_no_longer_help():
    plan = Calibration(rounds=20, min_rounds=4)
    assert len(run(plan, lambda *_: 1)) == 4 * 9
    assert len(run(plan, lambda *_: 0.8)) == 9 * 9
    assert len(run(plan, lambda _, rounds: 0.3 + 0.03 * rounds)) == 20 * 9


def test_chance_is_no_reason_to_end():
    assert len(run(Calibration(rounds=20, min_rounds=4), lambda *_: 0.11)) == 20 * 9


def test_confused_targets_come_more_often():
    plan = Calibration(rounds=20, min_rounds=4)
    counts = Counter(run(plan, lambda label, _: 0.5 if label in "BC" else 1))
    assert counts["B"] == counts["C"] == 14
    assert counts["A"] == counts["I"] == 9


def test_each_round_has_its_trials_of_rest_also_when_it_is_resumed():
    plan = Calibration(rounds=3, rest_trials=2)
    order = run(plan, None)
    assert [order[start : start + 11].count("_rest") for start in (0, 11, 22)] == [2, 2, 2]
    for done in range(len(order)):
        counts = Counter(order[:done])
        left = run(plan, None, counts)
        total = Schedule(LABELS, plan, random.Random(0), counts).progress()["total"]
        assert done + len(left) == total and 31 <= total <= 33
