"""The speller's keys, language model and copy-spelling, with no EEG."""

import functools
import random

import pytest
from driving import Driver

from timeflux_spatialssvep.paradigms import load_paradigm
from timeflux_spatialssvep.protocol.results import Results, describe
from timeflux_spatialssvep.protocol.session import Session
from timeflux_spatialssvep.protocol.speller.editor import Editor
from timeflux_spatialssvep.protocol.speller.prior import target_prior

shipped = functools.cache(functools.partial(load_paradigm, "speller"))


def changed(**speller):
    return load_paradigm(shipped(), changes={"speller": speller})


def press(editor, *keys):
    """Press keys by their names, through any pages that lead to them."""
    for key in keys:
        while editor.press(editor.keyboard.route(editor.page, key)) in editor.keyboard.pages:
            pass
    return editor.text


def test_a_suggestion_is_undone_whole_and_gives_its_space_to_a_mark():
    editor = Editor(shipped())
    assert press(editor, "p", "e", "word") == "people "
    assert press(editor, "delete") == "pe"
    assert press(editor, "word", "?") == "people?"
    assert press(editor, "delete", "delete", " ", "?") == "peopl ?"


def test_digits_keep_their_page_and_a_capital_lasts_for_one_key():
    editor = Editor(shipped())
    press(editor, "4")
    assert editor.page == "?123"
    assert press(editor, "2", " ", "capital", "t", "o") == "42 To" and editor.page == "abc"
    assert all(word.startswith("To") for word in editor.suggestions().values())


def test_a_labs_own_word_is_suggested_as_it_is_written():
    assert press(Editor(changed(words=["Zbigniew"])), "z", "word") == "Zbigniew "
    alone = Editor(changed(words=["tea"], language=None))
    assert list(alone.suggestions().values()) == ["tea"]
    assert press(alone, "x", "word") == "x", "a key with no word does nothing"


def test_another_alphabet_and_language_come_from_the_file():
    greek = [*"αβγδεζηθικλμνξοπρστυφχψω", *"άέί", "space", "delete", "word", "word", "say"]
    pages = {"abc": None, "?123": None, "αβγ": greek}
    editor = Editor(changed(pages=pages, language="el", phrases=["ναι"]))
    assert press(editor, "κ", "α", "word") == "και "


@pytest.mark.parametrize(
    ("preset", "goal"),
    [
        (None, "Dr Xhosa paid 3.50 for the people, thanks!"),
        ("gentle", "Dr Xhosa paid 3.80 for the people, thanks!"),
        ("german", "Öl für die Straße?"),
    ],
)
def test_the_cued_keys_reach_any_text_whatever_goes_wrong_on_the_way(preset, goal):
    rng, paradigm = random.Random(0), shipped(preset)
    for _ in range(20):
        editor = Editor(paradigm)
        for _ in range(1000):
            if (target := editor.towards(goal)) is None:
                break
            editor.press(rng.choice(paradigm.labels) if rng.random() < 0.1 else target)
        assert editor.text.rstrip() == goal


@pytest.mark.parametrize("preset", [None, "gentle"])
def test_the_prior_is_capped_after_any_keys(preset):
    rng, editor = random.Random(0), Editor(shipped(preset))
    for _ in range(300):
        prior = target_prior(editor)
        assert sum(prior.values()) == pytest.approx(1) and list(prior) == list(editor.keys)
        assert min(prior.values()) >= 0.499 / len(prior)
        assert max(prior.values()) <= 20.001 * min(prior.values())
        editor.press(rng.choices(list(prior), list(prior.values()))[0])


def test_the_prior_favours_the_likely_letter_and_nothing_after_an_unknown_name():
    editor = Editor(changed(suggestions=False), "the q")
    prior = target_prior(editor)
    assert editor.keys[max(prior, key=prior.get)] == "u" and max(prior.values()) > 0.3
    assert set(target_prior(Editor(shipped(), "xqzv")).values()) == {1 / 32}


def ready(paradigm, **options):
    run = Driver(Session(paradigm, calibrated=True, seed=0, **options))
    run.send("start", contrast=1)
    run.send("ready")
    return run


def choose(run, *keys):
    home = Editor(run.session.paradigm).keyboard
    for key in keys:
        run.complete("predict", result=key and home.route("abc", key), seconds=1.7)


def test_say_finishes_a_sentence_once_and_clear_empties_the_text():
    run = ready(shipped())
    choose(run, "h", "i", " ", "say", "say", None, "o")
    assert [each["text"] for each in run.data("sentence")] == ["hi"]
    assert run.session.lines == ["hi", "o"]
    run.flicker()
    run.send("clear")
    assert run.state["app"]["speller"]["text"] == "" and run.session.lines == [""]
    assert run.data("trial_cancelled"), "it was aimed at the old text"


def test_copy_spelling_counts_corrections_and_all_the_time_and_keeps_its_text_apart():
    run = ready(changed(phrases=["ox", "a"], suggestions=False), test=2)
    began = run.now
    choose(run, "o", "b", "delete", None, "say", "x", "a")
    ends, score = run.data("trial_ends"), run.state["test"]
    keys = Editor(shipped()).keys
    assert [keys[each["intent"]] for each in ends] == ["o", "x", "delete", "x", "x", "x", "a"]
    assert (score["characters"], score["corrections"], score["missed"]) == (3, 1, 1)
    assert score["characters_per_minute"] == pytest.approx(3 * 60 / (run.now + 0.2 - began))
    assert score["itr"] is None and not run.data("sentence") and run.session.lines == [""]
    assert "correct characters a minute" in describe(Results(run.said).attempts[0])


def test_the_prior_of_a_test_knows_nothing_of_the_phrase():
    markers = []
    for phrase in ("at", "zq"):
        run = ready(changed(phrases=[phrase]), test=1)
        run.flicker()
        markers += run.data("flicker_starts")
    assert markers[0] == markers[1] and len(markers[0]["prior"]) == 32
    run = ready(load_paradigm(shipped(), changes={"decoding": {"prior": False}}))
    run.flicker()
    assert "prior" not in run.data("flicker_starts")[0]


def test_a_phrase_that_cannot_be_typed_is_given_up_and_only_its_right_part_counts():
    run = ready(changed(phrases=["ox"]), test=1)
    choose(run, "o", *"b" * 11)
    assert run.data("block_ends") and run.state["test"]["characters"] == 1
