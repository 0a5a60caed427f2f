import pandas as pd
import pytest

from timeflux_spatialssvep.analysis.report.verdict import advice

TIMING = {"unused_photodiode": None, "jitter_ms": 0, "late": 0, "dropped": 0, "epochs": 20}


def advised(**tables):
    usual = {"accuracy": [{"p": 0.01, "accuracy": 0.9}], "timing": [TIMING]}
    return " ".join(advice({name: pd.DataFrame(rows) for name, rows in (usual | tables).items()}))


@pytest.mark.parametrize(("accuracies", "told"), [([0.4, 0.55], False), ([0.6, 0.8], True)])
def test_a_longer_calibration_is_advised_only_on_a_rise_above_chance(accuracies, told):
    text = advised(learning={"trials": [6, 10], "accuracy": accuracies, "chance": 0.5})
    assert ("Calibrate for longer" in text) == told


@pytest.mark.parametrize(("trials", "told"), [(20, False), (100, True)])
def test_the_eyes_are_suspected_only_on_enough_trials(trials, told):
    assert ("follows the EOG" in advised(eog_correlation=[{"trials": trials, "r": 0.45}])) == told
