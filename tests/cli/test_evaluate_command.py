import json
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from sitting import Sitting
from toy_eeg import toy_recording

from timeflux_spatialssvep.cli import main
from timeflux_spatialssvep.io import read_recording, write_recording
from timeflux_spatialssvep.simulation import simulate

FOREIGN = "--frequency 15 --window 0 1 --decoder cca-shrinkage"


def run(*arguments):
    words = [w for each in arguments for w in (each.split() if isinstance(each, str) else [each])]
    return CliRunner().invoke(main, ["evaluate", *map(str, words)], catch_exceptions=False)


def result(*arguments):
    outcome = run(*arguments, "--json")
    assert outcome.exit_code == 0, outcome.output
    return json.loads(outcome.stdout)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    paths = [tmp_path_factory.mktemp("runs") / f"run{seed}_raw.fif" for seed in range(3)]
    for seed, path in enumerate(paths):
        write_recording(path, toy_recording(gain=0.2, seed=seed))
    return paths


def test_json_is_one_object_with_the_promised_keys_even_with_warnings(files):
    outcome = run(files[0], FOREIGN, "--photodiode P4 --json")
    found = json.loads(outcome.stdout)
    assert found["classes"] == ["a", "b", "c"] and found["decoder"] == "cca-shrinkage"
    assert found["trials"] == len(found["predictions"]) == sum(map(sum, found["confusion"])) == 24
    assert 0.5 < found["accuracy"] <= 1 and found["itr"] > 0 and found["seconds"] == 1
    assert not found["simulated"] and "shows no flicker" in outcome.stderr


def test_the_chance_level_allows_for_unequal_classes(tmp_path):
    recording = toy_recording(labels="abcde", gain=3)
    recording.events = [e._replace(label=min(e.label, "b")) for e in recording.events]
    write_recording(tmp_path / "a_raw.fif", recording)
    found = result(tmp_path / "a_raw.fif", FOREIGN)
    said = np.sum(found["confusion"], axis=0) / 40
    assert found["chance"] == pytest.approx(said @ [0.2, 0.8]) and found["chance"] > 0.6
    assert "always answering 'b' would be right in 80%" in " ".join(found["warnings"])


def test_the_text_states_the_time_counted_and_the_trials_dropped(files):
    text = run(files[0], FOREIGN, "--window 0 1.6").stdout
    assert "counting 1.60 s from the event" in text
    assert "1 because the recording ended" in text and "simulated" not in text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--events a,x", "no event 'x' in 'run0_raw.fif'. Choose from: a, b, c"),
        ("--events a", "only one class"),
        ("--events a,b --idle b", "only one class"),
        ("--events ,", "it is empty"),
        ("--idle rest", "--idle names 'rest', but no trial"),
        ("--photodiode light", "Channel light is missing"),
        ("--channels O1,Cz", "Channel Cz is missing"),
        ("--frequency 64", "Nyquist"),
        ("--frequency 0", "above 0 Hz"),
        ("--frequency nan", "above 0 Hz"),
        ("--frequency 15Hz", "not numbers"),
        ("--window 1 0", "in that order"),
        ("--window 0 nan", "in that order"),
        ("--window 150 2000", "within 120 s"),
        ("--window 0 0.01", "0.1 s or more"),
        ("--window -0.9 0", "ends before its event"),
        ("--window 0 100", "recording ended before the trial did. Check"),
        ("--decoder cca_lda", "Did you mean 'cca-lda'"),
        ("--folds 1", "from 2 up"),
        ("--folds 25", "24 trials cannot be cut into 25 folds"),
        ("--train 24", "from 1 to 23"),
        ("--train 0", "from 1 to 23"),
        ("--train 3", "Too few trials"),
        ("--train 12 --folds 5", "--folds and --train"),
        ("--online --folds loo", "once for each trial"),
        ("--stop 95", "between 0 and 1"),
        ("--paradigm dail", "Did you mean 'dial'"),
    ],
)
def test_misuse_gets_its_cause_and_remedy(files, options, message):
    outcome = run(files[0], FOREIGN, options, "--json")
    assert outcome.exit_code and not outcome.stdout and message in outcome.stderr


def test_a_foreign_file_asks_for_what_it_lacks_and_cannot_test_itself(files):
    assert "Give --frequency HZ and --window START STOP" in run(files[0]).stderr
    assert "repeats trials" in run(files[0], FOREIGN, "--test", files[0]).stderr


@pytest.mark.parametrize("options", ["--train 15", "--folds 2", "--train 18 --stop 0.6 --idle c"])
def test_online_decides_as_offline_does(files, options):
    offline, online = (result(files[0], FOREIGN, options, how) for how in ("", "--online"))
    assert online["predictions"] == offline["predictions"] and len(set(online["predictions"])) == 3
    assert online["seconds"] == pytest.approx(offline["seconds"], abs=1e-3)


def test_online_trains_on_several_files_and_tests_on_another(files):
    arguments = *files[:2], FOREIGN, "--test", files[2]
    offline, online = result(*arguments), result(*arguments, "--online")
    assert online["predictions"] == offline["predictions"] and "48 trials" in online["scheme"]


def test_a_simulated_file_needs_no_options_and_is_called_simulated(tmp_path):
    path = tmp_path / "sides.xdf"
    write_recording(path, simulate("covert_sides", 4, rate=128))
    text = run(path, "--decoder sides-ssvep --folds 2").stdout
    assert text.count("simulated") == 3 and "segments of 8 trials" in text
    arguments = path, "--decoder sides-ssvep --train 6"
    assert result(*arguments)["predictions"] == result(*arguments, "--online")["predictions"]


def test_a_live_run_is_decided_again_and_a_changed_decision_is_noticed(tmp_path):
    settings = {"CALIBRATED": True, "RECORD": True, "GAIN": 4, "DECODER": "likelihood"}
    with Sitting("board", tmp_path, **settings) as sitting:
        live = [selection["target"] for selection in sitting.select(3)]
    (path,) = tmp_path.rglob("*.xdf")
    found = result(path)
    assert found["reproduced"] and found["predictions"] == live and found["simulated"]

    recording = read_recording(path)
    events = [event for event in recording.events if event.label != "intent"]
    first = next(event for event in events if event.label == "predict")
    first.data["result"] = "no" if first.data["result"] == "yes" else "yes"
    write_recording(tmp_path / "changed.xdf", replace(recording, events=events))
    text = run(tmp_path / "changed.xdf").stdout
    assert "NO: 2 of 3" in text and "Accuracy   unknown" in text


def test_real_gaze_data_is_decoded_better_with_its_photodiode_and_alike_online(shared_data):
    arguments = shared_data / "gaze" / "gaze_raw.fif", "--frequency 15 --window 0.15 2"
    paper, light = "--decoder cca-lda", "--photodiode photodiode"
    markers, aligned = (result(*arguments, paper, how)["accuracy"] for how in ("", light))
    assert 0.1 < markers < 0.28 < aligned < 0.55
    pair = [result(*arguments, paper, light, "--train 64", how) for how in ("", "--online")]
    assert pair[0]["predictions"] == pair[1]["predictions"] and pair[0]["trials"] == 36
