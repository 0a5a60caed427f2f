"""Text exports, as devices write them and as spreadsheets save them again."""

import numpy as np
import pandas as pd
import pytest
from recordings import noise

from timeflux_spatialssvep.io import read_recording

NAMES, RATE = ["O1", "Oz", "O2"], 250
DATA = noise(1000, 3).round(3)
CODES = np.zeros(1000, int)
CODES[[250, 600]] = 1, 2
TABLE = pd.DataFrame(DATA, columns=NAMES).assign(
    timestamps=(1.7e9 + np.arange(1000) / RATE).round(3), Marker=CODES
)
CLEAN = TABLE.to_csv(index=False, lineterminator="\n")


def saved(table=TABLE, **options):
    return table.to_csv(**{"index": False, "lineterminator": "\n"} | options)


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "a.csv").write_bytes(text.encode(encoding))
        return read_recording(tmp_path / "a.csv", **options)

    return read


def assert_clean(recording):
    assert (recording.eeg, recording.rate) == (NAMES, RATE)
    np.testing.assert_allclose(recording.data[[k == "eeg" for k in recording.kinds]].T, DATA)
    events = [(round(e.time - recording.times[0], 3), e.label) for e in recording.events]
    assert events == [(1, "1"), (2.4, "2")]


FORMS = {
    "clean": CLEAN,
    "semicolons and decimal commas": saved(sep=";", decimal=","),
    "quoted decimal commas": saved(decimal=","),
    "tabs": saved(sep="\t"),
    "spaces": saved(sep=" "),
    "a space after each comma": CLEAN.replace(",", ", "),
    "a separator at each line's end": CLEAN.replace("\n", ",\n"),
    "Windows' line ends": CLEAN.replace("\n", "\r\n"),
    "empty lines": CLEAN.replace("\n", "\n\n"),
    "rows of empty cells": CLEAN.replace(",2\n", ",2\n,,,,\n") + ",,,,\n,,,,\n",
    "a missing timestamp": CLEAN.replace("1700000003.0,", "#N/A,"),
    "commas between thousands": saved(TABLE.assign(timestamps=TABLE.timestamps.map("{:,}".format))),
    "a column of remarks": saved(TABLE.assign(Remarks="checked")),
    "lines above the header": "Recording of 3.2.2024\n%Subject, 7\n\n" + CLEAN,
    "Excel's first line": "sep=;\n" + saved(sep=";"),
    "pandas' index": saved(index=True),
    "units in the names": saved(TABLE.rename(columns={name: f"{name} (µV)" for name in NAMES})),
    "volts": saved(TABLE.assign(**{n: TABLE[n] / 1e6 for n in NAMES})),
    "milliseconds": saved(TABLE.assign(timestamps=4 * np.arange(1000))),
    "dates": saved(TABLE.assign(timestamps=pd.date_range("2024-02-03", periods=1000, freq="4ms"))),
    "a rate above": "%Sample Rate = 250 Hz\n" + saved(TABLE.drop(columns="timestamps")),
    "empty cells between markers": saved(TABLE.assign(Marker=np.where(CODES, CODES, np.nan))),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_files_result(read, form):
    assert_clean(read(FORMS[form]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(read, encoding):
    assert_clean(read(FORMS["units in the names"], encoding))


@pytest.mark.parametrize("stamps", [None, np.floor])
def test_a_file_that_does_not_tell_its_rate_asks_for_it(read, stamps):
    table = TABLE.assign(timestamps=stamps(TABLE.timestamps)) if stamps else TABLE.iloc[:, :3]
    text = saved(table.assign(Marker=CODES))
    with pytest.raises(ValueError, match="--rate"):
        read(text)
    assert_clean(read(text, rate=RATE))


def test_a_counter_shows_where_samples_were_lost(read):
    table = TABLE[NAMES].assign(CNT=np.arange(1000) % 256).drop(range(500, 520))
    assert "first at 2.0 s; 0.08 s are missing" in " ".join(read(saved(table), rate=RATE).warnings)


def test_a_last_line_that_is_cut_off_is_left_out(read):
    recording = read(CLEAN[:-22])
    assert len(recording.times) == 999 and "cut off" in recording.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (saved(sep=";", decimal=",").replace(";", ","), "decimal commas, like its separators"),
        (CLEAN.replace("1700000001.0,1", "1700000001.0,1,2,3"), "line 252 has 7 cells"),
        (saved(TABLE.assign(Oz="03. Feb")), "column Oz holds '03. Feb'"),
        ("Dear colleague,\nhere is the EEG.\nYours\n", "not a table of numbers"),
    ],
    ids=["commas", "long line", "dates", "prose"],
)
def test_what_cannot_be_read_is_refused_with_its_cause(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)
