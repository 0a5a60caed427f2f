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
        ("--events b --idle b", "only one class"),
        ("--events ,", "it is empty"),
        ("--idle rest", "--idle names 'rest', but no trial"),
        ("--photodiode light", "Channel light is missing"),
        ("--channels O1,Cz", "Channel Cz is missing"),
        ("--frequency 64", "Nyquist"),
        ("--frequency 0", "above 0 Hz"),
        ("--frequency nan", "above 0 Hz"),
        ("--frequency 15Hz", "'15Hz' is not a number of Hz"),
        ("--frequency a=15,12", "'12' has no label"),
        ("--frequency a=15,a=12", "'a' is given two frequencies"),
        ("--frequency a=15,B=12,c=9", "names 'B', but no trial has that label. Choose from: a, b"),
        ("--frequency a=15,b=12", "no frequency for 'c'"),
        ("--frequency a=15 --events b,c", "none of the labels in --events"),
        ("--false-selections 2", "Name them with --idle"),
        ("--false-selections 0 --idle c", "above 0"),
        ("--train 0 --decoder fbcca", "a frequency of its own for each class"),
        ("--train 0 --decoder fbcca --stop 0.9", "need a calibration"),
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


@pytest.fixture(scope="module")
def coded(tmp_path_factory):
    """Trigger codes 1 to 3 at 13, 9 and 11 Hz, and rest. The first file's response is strong."""
    paths = [tmp_path_factory.mktemp("coded") / f"{name}_raw.fif" for name in ("strong", "faint")]
    for path, gain in zip(paths, (12, 0), strict=True):
        recording = toy_recording(["1", "2", "3", "rest"], 6, gain=0)
        for event in recording.events:
            during = (recording.times >= event.time) & (recording.times < event.time + 1)
            hertz = {"1": 13, "2": 9, "3": 11}.get(event.label, 0)
            recording.data[:3] += gain * during * np.sin(2 * np.pi * hertz * recording.times)
        write_recording(path, recording)
    return paths


def test_a_guess_is_printed_as_it_could_be_typed_and_a_close_one_is_a_warning(coded):
    options = "--frequency 9,11,13 --window 0 1 --events 1,2,3 --decoder fbcca --folds 3"
    strong, faint = (run(path, options) for path in coded)
    assert "guessed from the EEG as 1=13,2=9,3=11" in strong.stdout and not strong.stderr
    assert "is a close guess" in faint.stderr
    told = result(coded[1], options, "--frequency 1=13,2=9,3=11")
    assert told["guessed"] is None and not told["warnings"]


def test_fbcca_needs_no_trial_and_believes_what_it_is_told(coded):
    options = "--window 0 1 --events 1,2,3 --decoder fbcca --train 0 --frequency"
    right, wrong = (result(coded[0], options, told) for told in ("1=13,2=9,3=11", "1=9,2=11,3=13"))
    assert (right["trials"], right["accuracy"], wrong["accuracy"]) == (18, 1, 0)


def test_one_class_and_rest_make_a_switch_and_online_is_told_the_same(coded):
    options = "--frequency 1=13 --events 1 --idle rest --window 0 1 --train 8"
    offline, online = (result(coded[0], options, how) for how in ("", "--online"))
    assert offline["accuracy"] == 1 and online["predictions"] == offline["predictions"]
    assert offline["idle"] == {
        "meant": 2,
        "missed": 0,
        "rest": 2,
        "false": 0,
        "false_per_minute": 0,
    }


def test_selections_that_fall_short_of_stop_get_a_warning(coded):
    options = "--frequency 1=13,2=9,3=11 --events 1,2,3 --window 0 1 --stop 0.95 --train 9"
    strong, faint = (run(path, options).stderr for path in coded)
    assert not strong and "At stop 0.95, only" in faint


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
    recording.settings["versions"]["timeflux-spatialssvep"] = "0.1.0"
    write_recording(tmp_path / "changed.xdf", replace(recording, events=events))
    outcome = run(tmp_path / "changed.xdf")
    assert "NO: 2 of 3" in outcome.stdout and "Accuracy   unknown" in outcome.stdout
    assert "decoded by version 0.1.0, and this is" in outcome.stderr


def test_real_gaze_data_is_decoded_better_with_its_photodiode_and_alike_online(shared_data):
    arguments = shared_data / "gaze" / "gaze_raw.fif", "--frequency 15 --window 0.15 2"
    paper, light = "--decoder cca-lda", "--photodiode photodiode"
    markers, aligned = (result(*arguments, paper, how)["accuracy"] for how in ("", light))
    assert 0.1 < markers < 0.28 < aligned < 0.55
    pair = [result(*arguments, paper, light, "--train 64", how) for how in ("", "--online")]
    assert pair[0]["predictions"] == pair[1]["predictions"] and pair[0]["trials"] == 36
