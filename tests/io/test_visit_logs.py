import shutil
from pathlib import Path

import pytest
from commands import command

from timeflux_spatialssvep.io.visits import find_visits

FIXTURE = Path(__file__).parents[1] / "fixtures" / "visit-format1.jsonl"


def copied(folder, old=b"", new=b""):
    (folder / FIXTURE.name).write_bytes(FIXTURE.read_bytes().replace(old, new, 1))
    return folder


def test_a_log_of_format_1_gives_its_results(tmp_path):
    blocks = command("evaluate", copied(tmp_path), "--json")["blocks"]
    assert [(block["kind"], block["condition"]) for block in blocks] == [
        (kind, name) for name in ("slow", "fast") for kind in ("calibration", "test", "rating")
    ]
    tests = [(b["right"], b["trials"], round(b["itr"], 1)) for b in blocks if b["kind"] == "test"]
    assert tests == [(4, 4, 35.0), (4, 4, 33.6)]
    [logged] = find_visits(tmp_path)
    assert [each.frequencies for each in logged.visit.paradigms.values()] == [[12], [20]]


def test_a_damaged_line_is_named_and_costs_only_itself(tmp_path):
    [logged] = find_visits(copied(tmp_path, b'"label":"cue"', b"\0\0"))
    assert len(logged.events) == len(FIXTURE.read_bytes().splitlines()) - 2
    assert [text[:6] for text in logged.warnings] == ["Line 4"]


@pytest.mark.parametrize(("new", "message"), [(b'"format":2', "later version"), (b"", "damaged")])
def test_a_log_that_cannot_be_read_is_refused(tmp_path, new, message):
    with pytest.raises(ValueError, match=message):
        find_visits(copied(tmp_path, b'"format":1', new))


def test_a_copy_of_a_visit_does_not_count_as_another_person(tmp_path):
    (first := tmp_path / "sim01").mkdir()
    shutil.copytree(copied(first), tmp_path / "sim01 copy")
    with pytest.raises(ValueError, match="hold the same visit"):
        find_visits(tmp_path)
