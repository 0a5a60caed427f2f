"""A lab's own stimulus program and amplifier, over real LSL, with the real Timeflux process."""

import dataclasses
import json
import sys

import numpy as np
import pytest
from commands import command
from connector import unique
from editing import read_graphs, replace_node, set_params, write_graphs
from playing import Client, Player, bare, recorded, recording_of, selected
from running import Running
from toy_eeg import CHANNELS, toy_recording

from timeflux_spatialssvep.io import load_calibration, read_recording
from timeflux_spatialssvep.locations import GRAPHS

TOY = {"EVENTS": "left,right", "FREQUENCY": 15, "WINDOW": "0,1", "DECODER": "likelihood"}
TWELVE = ",".join(str(9.25 + 0.5 * step) for step in range(12))


def external(player, folder, **settings):
    settings = {"STREAM": player.stream, "MARKERS": player.markers} | settings
    typed = [word for name, value in settings.items() for word in ("-e", f"{name}={value}")]
    return Running.cli(["run", "external", *typed], folder)


@pytest.mark.parametrize(
    ("file", "frequency", "stop", "train", "photodiode"),
    [
        ("gaze/gaze_raw.fif", "15", 2, 64, "photodiode"),
        ("frequency/s01_raw.fif", TWELVE, 1.15, 36, ""),
    ],
    ids=["gaze", "frequency"],
)
def test_real_eeg_gets_the_offline_predictions(
    tmp_path, shared_data, file, frequency, stop, train, photodiode
):
    options = ["--frequency", frequency, "--window", 0.15, stop, "--train", train, "--json"]
    options += ["--photodiode", photodiode] if photodiode else []
    offline = command("evaluate", shared_data / file, *options)
    recording, out = read_recording(shared_data / file), unique("bci")
    settings = {"EVENTS": ",".join(offline["classes"]), "FREQUENCY": frequency, "TRAIN": train}
    settings |= {"WINDOW": f"0.15,{stop}", "PHOTODIODE": photodiode, "LSL_OUT": out}
    with Player(recording) as player, external(player, tmp_path, **settings) as run:
        player.connect(run)
        client = Client(run, f"{out}-selections")
        player.play(run, bare(recording))
        run.until(lambda: len(client.samples()) == len(offline["predictions"]), "the answers")
        assert [answer for [answer] in client.samples()] == offline["predictions"]


def test_a_run_is_recorded_analysed_and_its_calibration_used_again(tmp_path):
    recording = toy_recording(["left", "right"], each=10)
    markers, labels = bare(recording), [event.label for event in recording.markers()]
    with Player(recording) as player, external(player, tmp_path, TRAIN=12, **TOY) as run:
        player.connect(run)
        player.play(run, [(0.1, "welcome"), (0.2, "LEFT")], until=0.9)
        run.logged("These came: 'welcome', 'LEFT'")
        player.play(run, markers)
        run.logged("selected", 8)
        path = recording_of(run)
    assert selected(run) == labels[12:] and "8 selections, 100.0% right" in run.log

    assert [graph["id"] for graph in read_recording(path).settings["graphs"]] == ["App", "external"]
    again = command("evaluate", path, "--json")
    assert again["reproduced"] and again["truth"] == labels[12:] and not again["warnings"]
    assert command("evaluate", path, "--folds", 4, "--json")["truth"] == labels
    command("report", path, "--out", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "It works well" in page and ">Calibration against use</a>" in page
    [warning] = command("evaluate", path, "--folds", 4, "--window", 0, 2, "--json")["warnings"]
    assert "runs into the next trial" in warning

    # With every label swapped, the answers stay and only the score falls.
    swapped = [(time, "left" if label == "right" else "right") for time, label in markers[12:]]
    with (
        Player(recording) as player,
        external(player, tmp_path, CALIBRATION="latest", **TOY) as run,
    ):
        player.connect(run)
        player.play(run, swapped)
        run.logged("selected", 8)
    assert selected(run) == labels[12:] and "8 selections, 0.0% right" in run.log


def test_codes_on_a_channel_of_the_eeg_mark_trials_and_never_reach_the_decoder(tmp_path):
    toy = toy_recording(["7", "12"], each=8)
    codes = np.zeros_like(toy.times)
    for event in toy.markers():
        codes[(toy.times >= event.time) & (toy.times < event.time + 0.5)] = int(event.label)
    more = {"data": np.vstack([toy.data, codes]), "kinds": [*toy.kinds, "eeg"]}
    recording = dataclasses.replace(toy, channels=[*CHANNELS, "Ch7"], **more)
    settings = TOY | {"EVENTS": "7,12", "TRIGGER": "Ch7", "MARKERS": "", "TRAIN": 10}
    with Player(recording) as player, external(player, tmp_path, **settings) as run:
        player.connect(run, streams=1)
        player.play(run, [])
        run.logged("selected", 6)
        path = recording_of(run)
    assert selected(run) == [event.label for event in toy.markers()[10:]]
    assert load_calibration(next(tmp_path.rglob("*-epo.fif"))).channels == CHANNELS
    assert command("evaluate", path, "--folds", 4, "--json")["signal"]["channels"] == CHANNELS


def test_integer_codes_may_begin_and_end_the_calibration(tmp_path):
    recording = toy_recording(["1", "2"], each=9)
    trials = [(time, int(label)) for time, label in bare(recording)]
    markers = sorted([*trials, (trials[2][0] - 0.1, 100), (trials[12][0] - 0.1, 200)])
    settings = TOY | {"EVENTS": "1,2", "CALIBRATION_MARKER": 100, "TRAINING_MARKER": 200}
    with Player(recording, ("int32", 1)) as player, external(player, tmp_path, **settings) as run:
        player.connect(run)
        player.play(run, markers)
        run.logged("selected", 6)
    assert selected(run) == [str(code) for _, code in trials[12:]] and "on 10 trials" in run.log


def test_the_example_sender_begins_trials(tmp_path):
    sender, recording = GRAPHS.parent / "examples" / "marker_sender.py", toy_recording()
    name = unique("Stim")
    with (
        Player(recording) as player,
        external(player, tmp_path, MARKERS=name, TRAIN=40, **TOY) as run,
        Running([sys.executable, sender, name], tmp_path) as program,
    ):
        player.connect(run)
        player.send(2)
        program.logged("Sent", 2)

        def targets():
            events = found.events if (found := recorded(run)) else []
            return {e.data["target"] for e in events if e.label == "flicker_starts"}

        run.until(lambda: targets() == {"left", "right"}, "a trial of each class")


def test_a_labs_own_signal_and_events_go_into_app(tmp_path):
    toy = toy_recording(["left", "right"], each=8)
    recording = dataclasses.replace(
        toy, data=toy.data[:4], channels=list("wxyz"), kinds=["eeg"] * 4
    )
    graphs = read_graphs(GRAPHS / "examples" / "into_app.yaml")
    with Player(recording) as player:
        set_params(graphs, LSLInlet={"name": player.stream, "markers": player.markers})
        with Running.graph(write_graphs(graphs, tmp_path), tmp_path, WINDOW="0,1", TRAIN=10) as run:
            player.connect(run)
            player.play(run, bare(recording))
            run.logged("selected", 6)
    assert selected(run) == [event.label for event in toy.markers()[10:]]
    [path] = tmp_path.rglob("*.xdf")
    assert read_recording(path).channels == ["O1", "Oz", "O2", "Pz"]
    assert command("evaluate", path, "--json")["reproduced"]


STOCK_DECODER = {
    "id": "decoder",
    "module": "timeflux.nodes.ml",
    "class": "Pipeline",
    "params": {
        "event_start_accumulation": "calibration_begins",
        "event_start_training": "calibration_ends",
        "steps": [
            {"module": "mne.decoding", "class": "Vectorizer"},
            {"module": "sklearn.neighbors", "class": "NearestCentroid"},
        ],
    },
}


@pytest.mark.parametrize("stock", [False, True])
def test_our_nodes_work_with_the_edges_of_timefluxs_own_apps(tmp_path, stock):
    recording = toy_recording(["left", "right"], each=7)
    graphs, trials = read_graphs(GRAPHS / "examples" / "among_stock_nodes.yaml"), bare(recording)
    out = unique("decisions")
    outlet = {"id": "display", "module": "timeflux_spatialssvep.nodes", "class": "LSLOutlet"}
    replace_node(graphs, outlet | {"params": {"name": out, "type": "Markers"}})
    if stock:
        replace_node(graphs, STOCK_DECODER)
    graphs[0]["nodes"].append({"id": "seen", "module": "timeflux.nodes.debug", "class": "Display"})
    graphs[0]["edges"].append({"source": "epochs", "target": "seen"})

    def said(label):
        return [json.loads(data) for name, data in client.samples() if name == label]

    with Player(recording, ("string", 2)) as player:
        set_params(graphs, LSLInlet={"name": player.stream, "markers": player.markers})
        set_params(graphs, EpochOnMarker={"window": [0, 1]})
        path = write_graphs(graphs, tmp_path)
        with Running.graph(path, tmp_path, TIMEFLUX_LOG_LEVEL_CONSOLE="DEBUG") as run:
            player.connect(run)
            client = Client(run, out)
            player.mark(0, "calibration_begins", "{}")
            for number, (time, label) in enumerate(trials):
                if number == 10:
                    player.mark(time - 0.1, "calibration_ends", "{}")
                    run.until(lambda: said("ready"), "the fit")
                player.mark(
                    time, "trial_begins", json.dumps({"target": label} if number < 10 else {})
                )
                player.send(time + 1.4)
                run.logged("[128 rows x 6 columns]", number + 1)
            run.until(lambda: len(said("predict")) == 4, "the answers")
            assert [each["result"] for each in said("predict")] == [
                label for _, label in trials[10:]
            ]


def test_json_markers_name_the_onset_and_hold_the_class_under_a_key(tmp_path):
    recording = toy_recording(["left", "right"], each=8)
    markers = []
    for number, (time, label) in enumerate(bare(recording)):
        markers.append((time - 0.2, json.dumps({"event": "cue", "side": label, "n": number})))
        markers.append((time, json.dumps({"event": "go", "n": number})))
    settings = TOY | {"MARKER_KEY": "side", "TRIAL_MARKER": "go", "TRAIN": 10}
    with Player(recording) as player, external(player, tmp_path, **settings) as run:
        player.connect(run)
        player.play(run, markers)
        run.logged("selected", 6)
        trials = read_recording(recording_of(run))
    assert selected(run) == [label for _, label in bare(recording)[10:]]
    assert trials.markers()[0].time - trials.times[0] == pytest.approx(1, abs=0.01)


def test_an_app_with_a_page_records_a_labs_own_events_and_never_acts_on_them(tmp_path):
    toy = toy_recording(each=1)
    recording = dataclasses.replace(
        toy, data=toy.data[:4], channels=list("wxyz"), kinds=["eeg"] * 4
    )
    graphs, sent = (
        read_graphs(GRAPHS / "examples" / "into_app.yaml"),
        ["start", "sync", "selection"],
    )
    with Player(recording) as player:
        set_params(graphs, LSLInlet={"name": player.stream, "markers": player.markers})
        set_params(graphs, App={"paradigm": "dial", "settings": {}})
        with Running.graph(write_graphs(graphs, tmp_path), tmp_path) as run:
            player.connect(run)
            player.play(run, list(enumerate(sent, 1)))
            found = recorded(run)
    assert found.channels == ["O1", "Oz", "O2", "Pz"]
    # If a busy machine stalls the player, the lab's inlet rightly reports that on the same port.
    notes = [event.data for event in found.events if event.label == "note"]
    markers = [note for note in notes if note["data"].get("id") != f"lsl-{player.stream}"]
    assert [note["label"] for note in markers] == sent
    assert not {"cue", *sent} & {event.label for event in found.events}
