import numpy as np
import pytest
from click.testing import CliRunner

from timeflux_spatialssvep.cli import main
from timeflux_spatialssvep.io import read_recording
from timeflux_spatialssvep.simulation import simulate


def run(*arguments):
    return CliRunner().invoke(main, ["simulate", *map(str, arguments)])


@pytest.mark.parametrize("name", ["board.fif", "board.xdf"])
def test_the_file_holds_the_simulation(tmp_path, name):
    result = run("board", "--out", tmp_path / name, "--trials", 1, "--seed", 1)
    assert result.exit_code == 0 and "simulated" in result.output
    read, made = read_recording(tmp_path / name), simulate("board", 1, 1)
    np.testing.assert_allclose(read.data, made.data, atol=1e-3)
    assert [m.label for m in read.markers()] == [m.label for m in made.markers()]
    assert read.settings["simulated"] and not read.warnings


def test_a_paradigm_file_with_a_preset(tmp_path):
    (tmp_path / "mine.yaml").write_text(
        "name: mine\ntitle: Mine\ntiming: {window: [0, 1]}\n"
        "targets: [{label: да, x: -5, y: 0}, {label: нет, x: 5, y: 0}]\n"
        "stimuli: [{size: 6, frequency: 20}]\n"
        "presets: {slow: {stimuli: [{size: 6, frequency: 10}]}}\n",
        encoding="utf-8",
    )
    out = tmp_path / "mine.fif"
    assert run(tmp_path / "mine.yaml", "--out", out, "--preset", "slow").exit_code == 0
    markers = read_recording(out).markers()
    assert sorted(marker.label for marker in markers) == ["да"] * 10 + ["нет"] * 10
    assert markers[0].data["frequencies"] == [10]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["dial", "--out", "old.fif"], "never replaced"),
        (["dial", "--out", "new.csv"], ".fif or .xdf"),
        (["dail", "--out", "new.fif"], "Did you mean 'dial'"),
        (["dial", "--out", "new.fif", "--trials", "0"], "--trials"),
        (["dial", "--out", "new.fif", "--games", "2"], "no game"),
    ],
)
def test_a_refusal_says_why_and_writes_nothing(tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.fif").write_bytes(b"kept")
    result = run(*arguments)
    assert result.exit_code != 0 and words in result.output
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("old.fif", b"kept")]
