import json
import sys

import mne_bids
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from recordings import START, own_recording

from timeflux_spatialssvep.cli import main
from timeflux_spatialssvep.events import Event
from timeflux_spatialssvep.io import write_recording


@pytest.fixture
def export(tmp_path):
    def run(recording, *options):
        (tmp_path / "a.xdf").unlink(missing_ok=True)
        write_recording(tmp_path / "a.xdf", recording)
        arguments = ["export", str(tmp_path / "a.xdf"), "--bids", str(tmp_path / "set"), *options]
        return CliRunner().invoke(main, arguments)

    return run


def test_runs_are_added_and_read_back_by_mne_bids(tmp_path, export):
    recording = own_recording()
    recording.settings["participant"] = "p-01"
    recording.events += [
        Event(START + 2.7, "trial_cancelled", {"trial": 2}),
        Event(START + 4, "selection", {"target": "yes"}),
    ]
    assert [export(recording).exit_code for _ in range(2)] == [0, 0]
    path = mne_bids.BIDSPath("p01", task="board", run="02", root=tmp_path / "set", datatype="eeg")
    raw = mne_bids.read_raw_bids(path, verbose="error")
    np.testing.assert_allclose(raw.get_data()[:3] * 1e6, recording.data[:3], rtol=1e-5)
    assert raw.get_channel_types() == ["eeg", "eeg", "eog", "misc"]
    assert list(raw.annotations.description) == ["yes", "BAD cancelled", "help", "selection/yes"]
    assert raw.annotations.onset == pytest.approx([1.0013, 2.0013, 3.0013, 4], abs=2e-6)
    assert raw.annotations.duration == pytest.approx([0.5, 0.5, 0.5, 0])
    assert raw.info["line_freq"] is None


def test_sidecars_say_only_what_is_known(tmp_path, export):
    recording = own_recording(rate=256, channels=("O1", "Oz", "Trigger"))
    recording.data[:2] += 20 * np.sin(2 * np.pi * 60 * np.arange(6 * 256) / 256)
    recording.data[2] = 0
    assert export(recording, "--subject", "x").exit_code == 0
    (sidecar,), (table,) = (tmp_path.rglob(name) for name in ("*_eeg.json", "*_channels.tsv"))
    about = json.loads(sidecar.read_text())
    assert (about["Manufacturer"], about["PowerLineFrequency"]) == ("n/a", 60)
    units = pd.read_csv(table, sep="\t", keep_default_na=False)["units"]
    assert list(units) == ["µV", "µV", "n/a"]


def test_odd_text_gaps_and_nans(tmp_path, export):
    recording = own_recording(channels=["Ö,1", "=Oz"])
    recording.settings, recording.data[0, 5] = {}, np.nan
    recording.times[500:] += 1
    recording.events = [Event(START + 1, label, {}) for label in ("=1+1", "a\tb\nü", "-2")]
    assert export(recording, "--subject", "x").exit_code == 0
    (table,) = (tmp_path / "set").rglob("*_events.tsv")
    labels = set(pd.read_csv(table, sep="\t")["trial_type"])
    assert labels == {"'=1+1", "a b ü", "-2", "BAD boundary"}


def test_a_subject_is_needed_and_checked(export):
    assert "with --subject" in export(own_recording()).stderr
    assert "only A-Z" in export(own_recording(), "--subject", "../x").stderr


def test_without_the_extra(export, monkeypatch):
    monkeypatch.setitem(sys.modules, "mne_bids", None)
    result = export(own_recording(), "--subject", "x")
    assert result.exit_code == 1 and "pip install mne-bids" in result.stderr
