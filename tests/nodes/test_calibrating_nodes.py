import threading
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from sklearn.dummy import DummyClassifier
from timeflux.core.exceptions import ValidationError
from waiting import wait_until

from timeflux_spatialssvep.events import Event
from timeflux_spatialssvep.io import load_calibration
from timeflux_spatialssvep.nodes import LDA, Calibration, CCAFilterBank, Decoder
from timeflux_spatialssvep.nodes._ports import port_events, read_epochs, to_index, write_events

RATE, CHANNELS = 128, ["O1", "Oz", "O2", "Pz"]


class Chain:
    """Nodes in a row, each one's outputs on the next one's inputs."""

    def __init__(self, *nodes):
        self.nodes, self.events, self.trial = nodes, [], 0
        self.rng, self.meta = np.random.default_rng(0), {}

    def tick(self, *events, **ports):
        first = self.nodes[0]
        first.clear()
        write_events(first.i_events, [Event(0, label, data) for label, data in events])
        for name, (data, meta) in ports.items():
            getattr(first, name).data, getattr(first, name).meta = data, meta
        for before, node in zip((None, *self.nodes), self.nodes, strict=False):
            if before:
                node.clear()
                for _, suffix, port in before.iterate("o_*"):
                    target = getattr(node, f"i_{suffix}")
                    target.data, target.meta = port.data, port.meta
            node.update()
            self.events += port_events(node.o_events)

    def epoch(self, looks_at, labelled=True, gain=2, channels=CHANNELS, rate=RATE):
        """Target A drives O1 and target B drives O2."""
        self.trial += 1
        times = np.arange(rate) / rate
        index = to_index(1e9 + 2 * self.trial + times)
        frame = pd.DataFrame(self.rng.normal(size=(rate, 4)), index, CHANNELS)
        frame[{"A": "O1", "B": "O2"}[looks_at]] += gain * np.sin(2 * np.pi * 15 * times)
        frame = frame[[name.capitalize() for name in channels]].set_axis(channels, axis=1)
        context = {"trial": self.trial, "target": looks_at if labelled else None}
        about = {"onset": index[0], "context": context}
        self.tick(i_0=(frame, {"rate": rate, "epoch": about} | self.meta))
        return frame

    def calibrate(self, rounds=8, **options):
        for target in "AB" * rounds:
            self.epoch(target, **options)
        self.tick(("training_starts", {}))

    def said(self, label):
        return [event.data for event in self.events if event.label == label]

    def wait(self, label, count=1):
        wait_until(lambda: self.tick() or len(self.said(label)) >= count, what=label)
        return self.said(label)[count - 1]

    def problems(self):
        texts = {each["id"]: each["text"] for each in self.said("problem")}
        return " ".join(filter(None, texts.values()))


STEPS = [
    {"module": "timeflux_spatialssvep.estimators", "class": "CCAFilterBank"},
    {"module": "sklearn.svm", "class": "LinearSVC"},
]
DECODERS = {
    "named": lambda: [Decoder(frequencies=15)],
    "steps": lambda: [Decoder(steps=STEPS, frequencies=15)],
    "chain": lambda: [CCAFilterBank(15), LDA("auto")],
    "sub-bands": lambda: [CCAFilterBank([15], 2, [[8, 50], [22, 50]]), LDA(0.5)],
}


@pytest.mark.parametrize("name", DECODERS)
def test_a_decoder_trains_and_predicts_whatever_the_order_of_channels(name):
    chain = Chain(Calibration(), *DECODERS[name]())
    chain.calibrate()
    assert chain.wait("ready")["accuracy"] > 0.9
    for target in "ABBA":
        chain.epoch(target, labelled=False, channels=["pz", "O2", "OZ", "o1"])
    answers = [(each["trial"], each["result"], each["seconds"]) for each in chain.said("predict")]
    assert answers == [(17, "A", 1), (18, "B", 1), (19, "B", 1), (20, "A", 1)]


def test_an_epoch_that_grows_on_is_decided_once_though_its_onset_is_refined():
    chain = Chain(Calibration(), Decoder(frequencies=15, stop=0.9))
    chain.calibrate(gain=5)
    chain.wait("ready")
    frame = chain.epoch("A", labelled=False, gain=5)
    for trial in (None, None, 30):
        for step, length in enumerate((64, 96, RATE)):
            about = {"onset": frame.index[step], "context": {"trial": trial}}
            meta = {"rate": RATE, "epoch": about | {"partial": length < RATE}}
            chain.tick(i_0=(frame[:length], meta))
    answers = [(each["trial"], each["seconds"]) for each in chain.said("predict")]
    assert answers == [(17, 1), (None, 0.5), (None, 0.5), (30, 0.5)]


def test_the_chains_accuracy_does_not_come_from_features_that_saw_the_labels():
    chain = Chain(Calibration(), CCAFilterBank(15, harmonics=4), LDA("auto"))
    chain.calibrate(15, gain=0)
    assert chain.wait("ready")["accuracy"] < 0.72


def test_a_slow_fit_stalls_nothing_and_loses_no_epoch(monkeypatch):
    release, fit = threading.Event(), DummyClassifier.fit
    monkeypatch.setattr(DummyClassifier, "fit", lambda *a: release.wait(60) and fit(*a))
    slow = Decoder(steps=[{"module": "sklearn.dummy", "class": "DummyClassifier"}])
    chain = Chain(Calibration(), slow)
    chain.calibrate(3)
    chain.epoch("A", labelled=False)
    assert slow.busy and not chain.said("predict")
    release.set()
    assert chain.wait("predict")["trial"] == 7


def test_an_assessment_in_flight_does_not_outlive_its_calibration(monkeypatch):
    release, fit = threading.Event(), DummyClassifier.fit
    monkeypatch.setattr(DummyClassifier, "fit", lambda *a: release.wait(60) and fit(*a))
    decoder = Decoder(steps=[{"module": "sklearn.dummy", "class": "DummyClassifier"}])
    chain = Chain(Calibration(), decoder)
    for rounds in (5, 3):
        chain.tick(("calibration_starts", {}))
        for target in "AB" * rounds:
            chain.epoch(target)
        chain.tick(("assessment_starts", {}))
    release.set()
    assert chain.wait("assessed")["trials"] == 6


def test_a_fit_that_fails_is_a_problem_and_no_crash():
    chain = Chain(Calibration(), Decoder(frequencies=15))
    for _ in range(4):
        chain.epoch("A")
    chain.tick(("training_starts", {}))
    assert "could not be trained" in chain.wait("problem")["text"]
    chain.tick(("calibration_starts", {}))
    chain.calibrate()
    assert chain.wait("ready") and not chain.problems()


@pytest.mark.parametrize(
    ("error", "advice"),
    [(ValueError, "Calibrate again"), (KeyError, "The fault is in the decoder")],
)
def test_new_trials_are_advised_only_where_they_could_help(monkeypatch, error, advice):
    monkeypatch.setattr(DummyClassifier, "fit", mock.Mock(side_effect=error("no fit")))
    decoder = Decoder(steps=[{"module": "sklearn.dummy", "class": "DummyClassifier"}])
    chain = Chain(Calibration(), decoder)
    chain.calibrate(3)
    text = chain.wait("problem")["text"]
    assert "no fit" in text and advice in text


def test_saving_loading_and_extending_never_touch_an_earlier_file(tmp_path):
    first = Chain(Calibration(folder=tmp_path, participant="p/1"))
    first.epoch("B")
    first.tick(("trial_cancelled", {"trial": 1}))
    first.calibrate(2)
    name = first.wait("calibration_saved")["name"]
    [path] = tmp_path.glob("*/*")
    original = path.read_bytes()
    assert (path.name, load_calibration(path).labels) == (name, list("ABAB"))

    second = Chain(Calibration(folder=tmp_path, participant="p/1", load="latest"))
    assert second.wait("calibration_loaded")["counts"] == {"A": 2, "B": 2}
    second.calibrate(1)
    extended = load_calibration(path.with_name(second.wait("calibration_saved")["name"]))
    assert (extended.labels, len(set(extended.trials))) == (list("ABABAB"), 6)
    assert path.read_bytes() == original and len(list(path.parent.iterdir())) == 2


def test_a_calibration_that_is_cut_short_leaves_one_draft(tmp_path):
    chain = Chain(Calibration(folder=tmp_path))
    for target in "ABA":
        chain.epoch(target)
    chain.nodes[0].terminate()
    [path] = tmp_path.glob("*/*")
    draft = load_calibration(path)
    assert (draft.labels, draft.info["finished"]) == (list("ABA"), False)


def test_a_folder_that_cannot_be_written_warns_trains_and_saves_later(tmp_path):
    (tmp_path / "file").touch()
    chain = Chain(Calibration(folder=tmp_path / "file"), Decoder(frequencies=15))
    chain.calibrate()
    assert "cannot be saved" in chain.wait("problem")["text"]
    assert chain.wait("ready")["trials"] == 16
    (tmp_path / "file").unlink()
    path = tmp_path / "file" / "anonymous" / chain.wait("calibration_saved")["name"]
    assert len(load_calibration(path).labels) == 16 and not chain.problems()


def test_a_missing_channel_is_named_and_can_be_excluded():
    chain = Chain(Calibration(), Decoder(frequencies=15))
    chain.calibrate()
    chain.wait("ready")
    frame = chain.epoch("A", labelled=False, channels=CHANNELS[:3])
    chain.tick(i_signal=(frame, {}))
    assert "has channel Pz, but the stream has not" in chain.problems()
    assert chain.said("problem")[-1]["blocks"] and not chain.said("predict")
    chain.tick(("exclude", {"channels": CHANNELS}))
    assert "must stay" in chain.problems()
    chain.tick(("exclude", {"channels": ["pz"]}))
    chain.wait("ready", 2)
    chain.epoch("B", labelled=False, channels=CHANNELS[:3])
    assert chain.said("predict")[0]["result"] == "B" and not chain.problems()


def test_another_rate_is_never_decoded():
    chain = Chain(Calibration())
    chain.calibrate(2)
    chain.epoch("A", labelled=False, rate=100)
    assert not read_epochs(chain.nodes[0], "o") and "100 at 100 Hz" in chain.problems()


def test_other_conditions_and_bad_files_are_told_to_the_operator(tmp_path):
    made = Chain(Calibration(folder=tmp_path, participant="p1", info={"simulated": True}))
    made.calibrate(2)
    path = tmp_path / "p1" / made.wait("calibration_saved")["name"]
    chain = Chain(Calibration(None, tmp_path, "p2", path, info={"simulated": False}))
    chain.tick()
    assert "for participant 'p1', not 'p2'; and on simulated EEG" in chain.problems()
    chain.tick(("load", {"name": str(path)}))
    wait_until(lambda: chain.tick() or "There is no calibration" in chain.problems())
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(ValidationError, match="damaged"):
        Calibration(load=path)


def test_a_calibration_made_through_other_filters_is_told_to_the_operator(tmp_path):
    def info(mains, channels):
        nodes = {"SelectChannels": {"channels": channels}, "Notch": {"frequency": mains}}
        module = "timeflux_spatialssvep.nodes"
        return {"pipeline": [{"module": module, "class": c, "params": p} for c, p in nodes.items()]}

    made = Chain(Calibration(folder=tmp_path, participant="p1", info=info(50, None)))
    made.calibrate(2)
    path = tmp_path / "p1" / made.wait("calibration_saved")["name"]

    def problems(**conditions):
        chain = Chain(Calibration(None, tmp_path, "p1", path, info=info(**conditions)))
        chain.tick()
        return chain.problems()

    assert not problems(mains=50, channels=CHANNELS)
    assert "through Notch(frequency=50), not Notch(frequency=60)" in problems(
        mains=60, channels=None
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Decoder("cca_lda", frequencies=15), "Did you mean 'cca-lda'"),
        (lambda: Decoder(), "`frequencies`"),
        (lambda: Decoder(frequencies=15, stop=95), "`stop`.*less than 1"),
        (lambda: Decoder(steps=[{"module": "nowhere", "class": "X"}]), "cannot make nowhere.X"),
        (lambda: Decoder(steps=STEPS[:1], frequencies=15), "last must be a classifier"),
        (lambda: CCAFilterBank(-15), "`frequencies`.*greater than 0"),
        (lambda: CCAFilterBank(15, bands=[[30, 10]]), "`bands`"),
        (lambda: LDA(shrinkage=2), "`shrinkage`"),
        (lambda: Calibration(lod="latest"), "Did you mean 'load'"),
    ],
)
def test_a_bad_parameter_is_named(make, message):
    with pytest.raises(ValidationError, match=message):
        make()


def test_a_notch_that_settles_elsewhere_than_in_the_calibration_is_told():
    chain = Chain(Calibration())
    chain.meta = {"notch": 50}
    chain.calibrate(2)
    assert not chain.problems()
    chain.meta = {"notch": 60}
    chain.epoch("A", labelled=False)
    assert "with the notch at 50 Hz, not 60" in chain.problems()


def test_frequencies_that_miss_a_class_are_refused():
    with pytest.raises(ValidationError, match="no frequency is given for 'B'"):
        Decoder(frequencies={"A": 15}, positions={"A": (0, 0), "B": (5, 0)})
    with pytest.raises(ValidationError, match="frequencies.A.*greater than 0"):
        Decoder(frequencies={"A": 0})
    chain = Chain(Calibration(), Decoder("fbcca", frequencies={"A": 15, "C": 12}))
    chain.calibrate(rounds=2)
    assert "no frequency is given for 'B'" in chain.wait("problem")["text"]
    chain.epoch("A", labelled=False)
    assert not chain.said("predict"), "it does not fall back on having no calibration"
