import os
import stat
from concurrent.futures import ThreadPoolExecutor

import pytest
from click.testing import CliRunner

from timeflux_spatialssvep.cli import main
from timeflux_spatialssvep.web.pairing import FOLDER_VARIABLE, paired_token, token_path


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "config"))
    return tmp_path / "config"


def test_runs_that_start_together_share_one_private_token(folder):
    with ThreadPoolExecutor(8) as pool:
        tokens = set(pool.map(lambda _: paired_token(), range(8)))
    assert tokens == {paired_token()} and list(folder.iterdir()) == [token_path()]
    if os.name == "posix":
        assert [stat.S_IMODE(p.stat().st_mode) for p in (folder, token_path())] == [0o700, 0o600]


@pytest.mark.parametrize("damage", [b"", b"short", b"\xff\0" * 11])
def test_a_damaged_file_is_replaced(damage):
    first = paired_token()
    token_path().write_bytes(damage)
    assert first != paired_token() == token_path().read_text("ascii")


def test_a_folder_that_cannot_be_written_gives_a_token_for_one_run(folder, caplog):
    folder.touch()
    assert paired_token() != paired_token()
    assert "for this run only" in caplog.text and FOLDER_VARIABLE in caplog.text


def test_unpair_replaces_the_token(folder):
    assert "No tablet is paired" in CliRunner().invoke(main, ["unpair"]).output
    assert not folder.exists()
    first = paired_token()
    assert "Every tablet is unpaired" in CliRunner().invoke(main, ["unpair"]).output
    assert paired_token() != first


def test_unpair_says_so_when_it_fails():
    token_path().mkdir(parents=True)
    result = CliRunner().invoke(main, ["unpair"])
    assert result.exit_code == 1 and "still paired" in result.output
