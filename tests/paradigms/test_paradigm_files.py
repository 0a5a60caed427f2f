import codecs

import pytest

from timeflux_spatialssvep.locations import GRAPHS
from timeflux_spatialssvep.paradigms import load_paradigm

BOARD = (GRAPHS / "paradigms" / "board.yaml").read_text(encoding="utf-8")


def load(tmp_path, content):
    path = tmp_path / "board.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode("utf-8"))
    return load_paradigm(path)


@pytest.mark.parametrize(
    ("app", "targets", "frequencies", "window", "decoder"),
    [
        ("dial", 9, [15], (1, 4), "cca-lda"),
        ("navigation", 4, [15], (0.5, 4), "cca-lda"),
        ("rings", 16, [12], (0, 4), "cca-svm"),
        ("covert_sides", 2, [14.17, 17.01], (0, 3.52), "sides-both"),
        ("covert_dots", 2, [10, 12], (0, 4), "dots-fisher"),
    ],
)
def test_the_papers_are_one_preset_away(app, targets, frequencies, window, decoder):
    assert load_paradigm(app).decoding.decoder == "auto"
    paper = load_paradigm(app, "paper")
    assert (len(paper.targets), paper.frequencies) == (targets, frequencies)
    assert (paper.timing.window, paper.decoding.decoder) == (window, decoder)
    assert paper.decoding.stop is paper.calibration.min_rounds is None


def test_labels_stay_as_typed(tmp_path):
    assert load_paradigm("board").labels == ["yes", "no", "help", "more"]
    text = BOARD.replace("help", "01").replace("more", "'<b>水 ماء</b>'")
    assert load(tmp_path, text).labels[2:] == ["01", "<b>水 ماء</b>"]


@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.encode("utf-8"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace(": ", ":\xa0").replace("\n  ", "\n\xa0\xa0").encode("utf-8"),
        lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r\n").encode("utf-8"),
        lambda text: text.replace("\n", "\r").encode("utf-8"),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, save):
    text = BOARD.replace("more", "café")
    assert load(tmp_path, save(text)) == load(tmp_path, text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("label: no,", "label: yes,", "targets: the label 'yes' is repeated"),
        ("x: 10, y: 0", "x: -8, y: 0", "targets: 'yes' and 'no' overlap"),
        ("x: 10, y: 0", "x: 40, y: 0", "targets: 'no' is off the screen"),
        (
            "frequency:",
            "frequncy:",
            r"stimuli\[1\].frequncy: unknown key. Did you mean 'frequency'",
        ),
        ("contrast: 1", "contrast: 0,5", r"stimuli\[1\].contrast: .*a point, not a comma"),
        ("x: 10, y: 0", "x: 10,5, y: 0", "a point, not a comma"),
        ("[0.15, 3]", "[0,15, 3]", "timing.window: .*a point, not a comma"),
        ("name: board", "name: my board", "name: must be 1 to 40 plain letters"),
        ("frequency: 15", "frequency: 50", "notch would remove the flicker"),
        ("frequency: 15", "frequency: .nan", r"stimuli\[1\].frequency"),
        ("title: Board", 'title: "C:\\Users"', "line 4: .*single quotes"),
        ("title: Board", "title: Board\ntitle: Again", "'title' is repeated"),
        ("    size: 15", "\tsize: 15", "spaces, not tabs"),
    ],
)
def test_a_layout_that_cannot_work_is_refused_with_key_and_reason(tmp_path, old, new, message):
    assert old in BOARD
    with pytest.raises(ValueError, match=message):
        load(tmp_path, BOARD.replace(old, new))


def test_a_code_page_is_named_as_the_cause(tmp_path):
    with pytest.raises(ValueError, match="line 10: .*code page.*Save the file as UTF-8"):
        load(tmp_path, BOARD.replace("more", "café").encode("cp1252"))


def test_unknown_names_get_a_suggestion():
    with pytest.raises(ValueError, match="Did you mean 'dial'"):
        load_paradigm("dail")
    with pytest.raises(ValueError, match="Did you mean 'paper'"):
        load_paradigm("dial", "papre")
