import json
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from recordings import noise, stream, write_labrecorder

from timeflux_spatialssvep.cli import main

FIXTURES = Path(__file__).parents[1] / "fixtures"


def inspect(*arguments):
    return CliRunner().invoke(main, ["inspect", *map(str, arguments)])


def test_a_foreign_file(tmp_path):
    signal = stream("Amp", "EEG", 100, np.arange(300) / 100, noise(300, 2) / 1e6, ["Oz", "EOG"])
    markers = stream("M", "Markers", 0, [0, 1, 2], [["10"], ["\x1b[2J"], ["9"]])
    path = write_labrecorder(tmp_path / "a.xdf", signal, markers)
    facts = json.loads(inspect(path, "--json").stdout)
    assert [facts[key] for key in ("rate", "samples", "eeg")] == [100, 300, ["Oz"]]
    assert facts["channels"] == ["Oz", "EOG"]
    assert list(facts["events"].items()) == [("9", 1), ("10", 1), ("\x1b[2J", 1)]
    assert "unit" in facts["warnings"][0]
    text = inspect(path).stdout
    assert "3.0 s (300 samples at 100 Hz)" in text and r"'\x1b[2J' x1" in text


def test_a_run_of_ours_lists_its_trials():
    facts = json.loads(inspect(FIXTURES / "format1-run.xdf", "--json").stdout)
    assert facts["events"] == {"help": 1, "no": 1, "yes": 1}
    assert (facts["log"]["flicker_starts"], facts["calibrations"]) == (3, 1)


def test_a_calibration():
    text = inspect(FIXTURES / "format1-epo.fif").stdout
    assert "4 epochs" in text and "board: 4 targets, flicker at 15 Hz" in text


@pytest.mark.parametrize("fixture", ["format1-epo.fif", "format1-run.xdf"])
def test_a_refusal_is_one_line_on_standard_error(tmp_path, fixture):
    (tmp_path / fixture).write_bytes((FIXTURES / fixture).read_bytes()[:900])
    result = inspect(tmp_path / fixture, "--json")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert "cut off" in result.stderr


def test_a_paradigm_that_cannot_be_read_does_not_hide_the_rest(tmp_path):
    content = (FIXTURES / "format1-run.xdf").read_bytes().replace(b'"timing"', b'"tining"')
    (tmp_path / "a.xdf").write_bytes(content)
    text = inspect(tmp_path / "a.xdf").stdout
    assert "not one that this release can read" in text and "Trials (3)" in text
