"""The benchmark, on generated files in the layout of the paper's data."""

import importlib.util
import weakref
from pathlib import Path

import numpy as np
from click.testing import CliRunner
from recordings import BIOSEMI, noise, stream, write_labrecorder

SCRIPT = Path(__file__).parents[2] / "benchmarks" / "chen2017.py"
spec = importlib.util.spec_from_file_location("chen2017", SCRIPT)
chen2017 = importlib.util.module_from_spec(spec)
spec.loader.exec_module(chen2017)


def write_run(path, seed, gain, rate):
    """Write three rounds of four directions, each of which has a topography of its own."""
    random = np.random.default_rng(seed)
    times = np.arange(56 * rate) / rate
    values = noise(len(times), 57, seed=seed) + 20_000
    values[:, 0] = -0x6D0000
    onsets, labels = [], []
    for start in (2, 19.5, 37):
        onsets += [start + 4 * n for n in range(5)]
        labels += [*random.permutation(list("NESW")), "0"]
    for onset, label in zip(onsets, labels, strict=True):
        if label != "0":
            during = (times >= onset) & (times < onset + 4)
            wave = np.sin(2 * np.pi * 15 * (times[during] - onset - 0.01))
            values[during, 1:33] += gain * np.outer(wave, noise(32, seed=ord(label)) / 20)
            values[during, 0] += 256 * (wave > 0) * bool(gain)
    signal = stream("BioSemi", "EEG", rate, 900 + times, values.astype("f4"), BIOSEMI, every=50)
    markers = stream("Markers", "Markers", 0, np.add(onsets, 900), [[str(x)] for x in labels])
    write_labrecorder(path, signal, markers, size=1000)


def test_the_table(tmp_path, monkeypatch):
    folder = tmp_path / "1.training_data"
    folder.mkdir()
    write_run(folder / "sub_10_1.xdf", 1, gain=5, rate=2048)
    write_run(folder / "sub_10_2.xdf", 2, gain=5, rate=512)
    write_run(folder / "sub_2_1.xdf", 3, gain=0, rate=512)
    (folder / "sub_3_1.xdf").touch()
    held, read = [], chen2017.read_recording

    def read_alone(path):
        assert not any(data() is not None for data in held)
        recording = read(path)
        held.append(weakref.ref(recording.data.base))
        return recording

    monkeypatch.setattr(chen2017, "read_recording", read_alone)
    result = CliRunner().invoke(
        chen2017.main, [str(tmp_path), "--folds", "3"], catch_exceptions=False
    )
    rows = {line.split()[0]: line.split()[1:] for line in result.stdout.splitlines() if line}
    assert rows["10"][:2] == ["24", "96.3"] and rows["10"][4:] == ["Trig1:8", "in", "100%"]
    assert min(map(float, rows["10"][2:4])) > 85
    assert rows["2"][:2] == ["12", "98.1"] and rows["2"][4:] == ["markers"]
    assert max(map(float, rows["2"][2:4])) < 60  # Noise alone.
    assert rows["Mean"][0] == "97.2"
    assert result.exit_code == 1 and "Subject 3 is left out" in result.stderr


def test_a_folder_with_no_such_files(tmp_path):
    assert "sub_S_R.xdf" in CliRunner().invoke(chen2017.main, [str(tmp_path)]).stderr
