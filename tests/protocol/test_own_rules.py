"""`rules: module.Class`."""

import sys

import pytest
from commands import command
from running import Running
from sitting import Sitting

from timeflux_spatialssvep.io import load_calibration, read_recording
from timeflux_spatialssvep.paradigms import load_paradigm

CHANNELS = "PO3,O1,Oz,O2,PO4,Pz"
RULES = """
import pathlib
from timeflux_spatialssvep.paradigms import Event, Rules

pathlib.Path(__file__).with_name("imported").touch()

class Mine(Rules):
    def select(self, trial, target, seconds, now):
        return SELECT

class NoRules:
    pass
"""


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """Writes a lab's rules and paradigm, and returns a sitting that uses them."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def sitting(select="[Event(now, 'mine', {'target': target})]", rules="lab_rules.Mine"):
        (tmp_path / "lab_rules.py").write_text(RULES.replace("SELECT", select))
        paradigm = load_paradigm("board", changes={"rules": rules})
        (path := tmp_path / "mine.yaml").write_text(paradigm.model_dump_json())
        settings = {"GAIN": 6, "ROUNDS": 3, "WINDOW": (0.15, 1), "DECODER": "likelihood"}
        settings |= {"CHANNELS": CHANNELS}
        return Sitting("board", tmp_path, PARADIGM=str(path), RECORD=True, **settings)

    yield sitting
    sys.modules.pop("lab_rules", None)


def test_no_stored_file_causes_the_class_to_be_imported(lab, tmp_path):
    with lab() as run:
        chosen = [each["target"] for each in run.select(3)]
        assert [each["target"] for each in run.events("mine")] == chosen
    [recording], [calibration] = tmp_path.glob("*/*.xdf"), tmp_path.glob("*/*-epo.fif")
    assert read_recording(recording).settings["paradigm"]["rules"] == "lab_rules.Mine"
    del sys.modules["lab_rules"]
    (tmp_path / "imported").unlink()

    assert str(tmp_path) in sys.path and load_calibration(calibration).labels
    for arguments in (
        ["inspect", recording],
        ["inspect", calibration],
        ["evaluate", recording],
        ["evaluate", calibration, "--folds", 3],
        ["report", recording, "--out", tmp_path / "report.html"],
    ):
        command(*arguments)
    loaded = {"CALIBRATION": str(calibration), "WINDOW": (0.15, 1), "CHANNELS": CHANNELS}
    with Sitting("board", tmp_path, GAIN=6, **loaded) as run:
        run.select(1)
    with Running.cli(["run", "board"], tmp_path, SOURCE="replay", FILE=recording, SPEED=50) as run:
        assert run.wait() == 0 and "selected" in run.log
    assert not (tmp_path / "imported").exists()


@pytest.mark.parametrize(
    ("select", "cause"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("[Event(now, 'start', {})]", "'start' is one of the plugin's own"),
        ("[Event(now, 'mine', {'a': {1}})]", "JSON cannot hold a set"),
    ],
)
def test_a_fault_in_the_rules_is_named_and_the_run_goes_on(lab, select, cause):
    with lab(select) as run:
        assert len(run.select(2)) == 2
        [text] = [each["text"] for each in run.state["problems"] if "lab_rules" in each["text"]]
    assert cause in text


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("absent.Mine", "Put absent.py beside the graph"),
        ("lab_rules.Yours", "no attribute 'Yours'"),
        ("lab_rules.NoRules", "no subclass"),
    ],
)
def test_rules_that_cannot_be_used_are_refused_at_the_start(lab, rules, message):
    with pytest.raises(Exception, match=message), lab(rules=rules):
        pass
