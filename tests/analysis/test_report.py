import base64
import functools
import re
from dataclasses import replace
from xml.etree import ElementTree

import joblib
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from toy_eeg import toy_recording

from timeflux_spatialssvep.analysis import Method, Options, load_trials, make_report, studies
from timeflux_spatialssvep.analysis.report import covert, general, navigation, rings, tuning
from timeflux_spatialssvep.analysis.report.page import Picture
from timeflux_spatialssvep.analysis.report.person import group_files
from timeflux_spatialssvep.cli import main
from timeflux_spatialssvep.events import Event
from timeflux_spatialssvep.io import write_recording
from timeflux_spatialssvep.paradigms import load_paradigm
from timeflux_spatialssvep.simulation import simulate

ODD = ["<script>alert(1)</script>", "=1+1", "$\\oops{$ 是\x01"]
FOREIGN = Options([15], (0, 1))
QUICK = Method("cca-shrinkage", 2)


@pytest.fixture(autouse=True)
def few_decoders_and_shuffles(monkeypatch):
    for name, count in (("permutation_test", 199), ("refitted_permutation_test", 3)):
        fewer = functools.partial(getattr(studies, name), permutations=count)
        monkeypatch.setattr(studies, name, fewer)
    monkeypatch.setattr(studies.accuracy, "_suited", lambda *_: ["cca-lda", "cca-shrinkage"])


def command(*arguments):
    return CliRunner().invoke(main, ["report", *map(str, arguments)], catch_exceptions=False)


def figures(page):
    found = re.findall(r'src="data:image/svg\+xml;base64,([^"]+)"', page)
    return [" ".join(ElementTree.fromstring(base64.b64decode(svg)).itertext()) for svg in found]


def test_the_command_writes_a_closed_page_and_tables_in_which_names_stay_text(tmp_path):
    recording = toy_recording(ODD, 5)
    recording.channels[:] = ["@SUM(1)", "<b>", "-2+3", "+4", "E5", "E6"]
    write_recording(path := tmp_path / "=a&b.xdf", recording)
    options = ["--frequency", 15, "--window", 0, 1, "--decoder", "cca-shrinkage", "--folds", 2]
    outcome = command(path, *options, "--out", tmp_path / "r.html", "--tables", tmp_path / "t")
    assert outcome.exit_code == 0 and "fewer channels" in outcome.stderr
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert re.findall("<h2>(.*?)</h2>", page)[:2] == ["Verdict", "Accuracy"]
    assert "<script" not in page and "<b>" not in page and "=a&amp;b.xdf" in page
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert "<dt>Scalp maps</dt><dd>There are no electrode positions" in page
    assert "$\\oops{$ 是" in figures(page)[0]
    tables = {file.stem: pd.read_csv(file) for file in (tmp_path / "t").iterdir()}
    texts = {c for t in tables.values() for c in t.to_numpy().ravel() if isinstance(c, str)}
    assert {"'=1+1", "'@SUM(1)", "'-2+3", "'=a&b.xdf", ODD[0]} <= texts
    assert not [text for text in texts if text[0] in "=+-@"]
    assert tables["spectra"]["evoked_db"].min() < 0
    five = {name.lstrip("'") for name in tables["recommended"]["channel"]}
    assert len(five) == 5 and five < set(recording.channels) and "Recommended five" in page
    for name in ("subsets", "lengths", "channels", "learning"):
        assert set(tables[name]["decoder"]) == {"cca-shrinkage"}
    assert f"right {tables['accuracy']['accuracy'][0]:.1%} of the time" in page


@pytest.mark.parametrize("out", ["run.xdf", "other.fif", "link.html", "run.xdf/report.html"])
def test_out_never_replaces_a_recording(tmp_path, out):
    for name in ("run.xdf", "other.fif"):
        (tmp_path / name).write_bytes(b"data")
    (tmp_path / "link.html").hardlink_to(tmp_path / "run.xdf")
    outcome = command(tmp_path / "run.xdf", "--out", tmp_path / out)
    assert outcome.exit_code and re.search("--out|Cannot write", outcome.stderr)
    assert {file.read_bytes() for file in tmp_path.iterdir()} == {b"data"}


def test_files_are_grouped_by_code_or_name():
    def named(name, code):
        return replace(toy_recording(each=1), name=name, events=[Event(0, "participant", code)])

    codes = {"a": "p1", "b": "anonymous", "c": "p1", "sub-7_1": None, "sub-7_2": None, "d": None}
    files = [named(name, {"code": code}) for name, code in codes.items()]
    sizes = {name: len(own) for name, own in group_files(files).items()}
    assert sizes == {"p1": 2, "b": 1, "sub-7": 2, "d": 1}
    assert len(group_files(files, "one")) == 1 and len(group_files(files * 2, "each")) == 12


def test_a_cohort_in_parallel_has_each_person_the_mean_and_a_fair_verdict(monkeypatch):
    sections = general.ACCURACY, general.TIMING, rings.RINGS, tuning.LENGTHS
    monkeypatch.setattr("timeflux_spatialssvep.analysis.report._SECTIONS", sections)
    labels = ["R1", "U1", "L1", "R2", "U2", "L2"]
    files = [toy_recording(labels, 4, gain, n, name=f"p{n}") for n, gain in enumerate([1, 0, 0.5])]
    with joblib.parallel_config("threading"):
        options = replace(FOREIGN, paradigm="rings")
        report = make_report(files, options, Method("cca-shrinkage", 2), jobs=2)
    rows = report.tables["accuracy"]
    assert rows["person"].tolist() == ["p0", "p1", "p2"] and rows["accuracy"][0] == 1
    assert report.tables["accuracy_cohort"]["accuracy"][0] == rows["accuracy"].mean()
    assert "2 of the 3 are above chance" in report.verdict[1]
    assert report.advice[0].startswith("p1: Look for a peak")
    assert report.tables["ring_anova"]["df1"].tolist() == [1, 2, 2, 1, 2, 2]


def test_noise_on_too_few_trials_gets_a_plain_no_and_reasons():
    report = make_report(toy_recording(each=3, gain=0), FOREIGN, Method("cca-shrinkage", 3))
    assert report.verdict[0].startswith("It does not work") and "bit/min" not in report.verdict[1]
    assert "one has only 3" in report.left_out["Fewer channels"]
    cuts = ["Fewer targets", "Trial length", "Fewer channels", "Learning curve"]
    assert list(report.left_out) == cuts  # No app's section could apply to this file.


def test_the_advice_on_a_default_dial_calibration_is_from_the_runs_own_decoder(monkeypatch):
    sections = general.ACCURACY, general.TIMING, navigation.GAMES, rings.RINGS, covert.PAIR
    sections += covert.COUNTING, tuning.SUBSETS, tuning.LENGTHS, tuning.CHANNELS
    monkeypatch.setattr("timeflux_spatialssvep.analysis.report._SECTIONS", sections)
    monkeypatch.setattr(studies.refitting, "_CHANNEL_COUNTS", [5])
    monkeypatch.setattr(tuning.plots, "picture", lambda figure, caption: caption)  # Others draw.
    report = make_report(simulate(load_paradigm("dial"), 4), method=Method(folds=3))
    tables, own = report.tables, report.tables["accuracy"].iloc[0]
    assert (own["trials"], own["decoder"]) == (36, "auto") and own["accuracy"] > 0.85
    five = tables["recommended"]["channel"]
    assert len(five) == 5 and five.str.match("P|O").all() and "Oz" in set(five)
    assert tables["five_channels"]["nested"][0] > 0.75
    whole = tables["subsets"]["nested"].iloc[-1], tables["lengths"]["accuracy"].iloc[-1]
    assert {*whole, tables["five_channels"]["all"][0]} == {own["accuracy"]}
    assert report.html().count("The decoder is auto.") == 3 and not report.left_out


@pytest.mark.parametrize(
    ("app", "sections"),
    [
        ("navigation", ["Navigation games", "Calibration against use", "Scalp maps"]),
        ("covert_sides", ["Where attention shows", "Best electrode pair", "Counting errors"]),
    ],
)
def test_an_apps_own_studies_appear_and_are_called_simulated(app, sections):
    changes = {"filters": {"channels": ["O1", "O2", "PO3", "PO4"]}, "game": {"distance": 4}}
    changes |= {"decoding": {"decoder": "likelihood"}}
    changes |= {"timing": {"window": [0.15, 1.15], "segments": [0], "feedback": 0}}
    more = {"games": 1} if app == "navigation" else {"lapses": False}  # a glance costs a trial
    recording = simulate(load_paradigm(app, None, changes), 4, rate=128, gain=4, **more)
    report = make_report(recording, None, QUICK)
    assert "simulated" in report.verdict[0] and "could not" not in str(report.left_out)
    for title in sections:
        assert f"<h2>{title} (simulated)</h2>" in report.html()
    assert not {"Navigation games", "Rings", "Fewer targets", "Counting errors"} & {
        *report.left_out
    }
    if app == "navigation":
        games = str(
            [
                block[1:] if isinstance(block, Picture) else block
                for block in report.sections["Navigation games"]
            ]
        )
        assert "neared the goal" in games and not re.search("(?i)accuracy|ITR", games)
        assert report.tables["similarity"]["r"][0] > 0.7
        use = recording.times > next(e.time for e in recording.events if e.label == "use_starts")
        sizes = report.tables["topographies"].query("stage == 'use'")
        weakest = sizes.loc[sizes["amplitude_uv"].idxmin(), "channel"]
        recording.data[recording.channels.index(weakest)] *= np.where(use, 10, 1)
        assert studies.topography_similarity(load_trials(recording))[0] < 0
