"""A recording stores the graph that ran, and the analyses follow it or say that they do not."""

import pytest
import yaml
from commands import command
from editing import replace_node, set_params, write_graphs
from playing import Player, bare
from running import Running
from toy_eeg import toy_recording
from waiting import free_port

from timeflux_spatialssvep.io import read_recording
from timeflux_spatialssvep.pipeline import params_of

IIR = {"id": "bandpass", "module": "timeflux_dsp.nodes.filters", "class": "IIRFilter"}
STEPS = [
    {"module": "mne.decoding", "class": "Vectorizer"},
    {"module": "sklearn.linear_model", "class": "LogisticRegression"},
]


def record(folder, edit):
    """Print `external`, edit it, run it on made-up EEG, and return the recording."""
    recording, port = toy_recording(["left", "right"], each=8), free_port()
    with Player(recording) as player:
        settings = f"STREAM={player.stream} MARKERS={player.markers} EVENTS=left,right TRAIN=10 "
        settings += f"FREQUENCY=15 WINDOW=0,1 DECODER=likelihood PORT={port} TOKEN=verysecret"
        typed = [word for pair in settings.split() for word in ("-e", pair)]
        edit(graphs := yaml.safe_load(command("graph", "external", *typed))["graphs"])
        with Running.graph(write_graphs(graphs, folder), folder, PORT=port) as run:
            player.connect(run)
            player.play(run, bare(recording))
            run.logged("selected", 6)
    [path] = folder.rglob("*.xdf")
    return path


def report_of(path):
    command("report", path, "--out", path.with_suffix(".html"))
    return path.with_suffix(".html").read_text(encoding="utf-8")


def test_edited_values_are_followed(tmp_path):
    edits = {"Bandpass": {"low": 8, "high": 40}, "Notch": {"frequency": 60}}
    edits |= {"SelectChannels": {"channels": ["O2", "Pz"]}, "Decoder": {"decoder": "trca"}}
    edits |= {"EpochOnMarker": {"window": [0.25, 0.75]}}
    path = record(tmp_path, lambda graphs: set_params(graphs, **edits))
    stored = read_recording(path).settings["graphs"]
    assert params_of(stored, "Bandpass") == edits["Bandpass"]
    assert b"verysecret" not in path.read_bytes()
    again = command("evaluate", path, "--json")
    assert again["reproduced"] and again["decoder"] == "trca" and not again["warnings"]
    folds = command("evaluate", path, "--folds", 4, "--json")
    used = [folds["signal"][key] for key in ("band", "notch", "channels", "window")]
    assert used == [[8, 40], 60, ["O2", "Pz"], [0.25, 0.75]] and folds["decoder"] == "trca"
    assert not folds["warnings"] and "does not follow" not in report_of(path)


@pytest.mark.parametrize(
    ("edit", "named"),
    [
        (lambda g: replace_node(g, IIR | {"params": {"frequencies": [5, 48], "order": 2}}), "IIR"),
        (lambda g: set_params(g, Decoder={"steps": STEPS}), "LogisticRegression"),
    ],
    ids=["filter", "decoder"],
)
def test_a_swapped_node_is_named_as_not_followed(tmp_path, edit, named):
    path = record(tmp_path, edit)
    live = command("evaluate", path, "--json")
    assert live["reproduced"] is None and live["accuracy"] == 1 and live["trials"] == 6
    assert "does not follow" in live["warnings"][0]
    [warning] = command("evaluate", path, "--folds", 4, "--json")["warnings"]
    assert named in warning and "does not follow" in warning
    assert named in (page := report_of(path)) and "does not follow" in page
    assert named in command("inspect", path)
