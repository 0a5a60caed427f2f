"""Each format, on files written by other libraries or byte by byte."""

import struct

import edfio
import eeglabio.raw
import mne
import numpy as np
import pytest
from recordings import noise

from timeflux_spatialssvep.io import read_recording

RATE, SECONDS = 128, 12
NAMES = ["O1", "Oz", "VEOG"]
DATA = np.rint(noise(3, RATE * SECONDS))
ONSETS, LABELS = [1, 2.5, 10], ["7", "8", "7"]


def make_raw(scale=1e-6):
    raw = mne.io.RawArray(DATA * scale, mne.create_info(NAMES, RATE, "eeg"), verbose="error")
    return raw.set_annotations(mne.Annotations(ONSETS, 0, LABELS))


def write_gdf(path):
    def each(form, value):
        return struct.pack(f"<3{form}", *[value] * 3)

    head = b"GDF 1.25".ljust(168) + b"2020010112000000" + struct.pack("<q", 1024).ljust(52, b"\0")
    head += struct.pack("<qIII", SECONDS, 1, 1, 3)
    head += b"".join(name.encode().ljust(16) for name in NAMES) + b" " * 240 + b"uV      " * 3
    head += each("d", -1000) + each("d", 1000) + each("q", -1000) + each("q", 1000) + b" " * 240
    head += each("i", RATE) + each("i", 3) + bytes(96)
    records = DATA.reshape(3, SECONDS, RATE).transpose(1, 0, 2).astype("<i2").tobytes()
    table = b"\1" + RATE.to_bytes(3, "little") + struct.pack("<I", 3)
    table += struct.pack("<3I3H", *(int(t * RATE) + 1 for t in ONSETS), *map(int, LABELS))
    path.write_bytes(head + records + table)


def write_cnt(path, width=2, samples=RATE * SECONDS, data=DATA):
    head, start = bytearray(900 + 75 * 3), 900 + 75 * 3
    head[:11] = b"Version 3.0"
    struct.pack_into("<H4xH", head, 370, 3, RATE)
    struct.pack_into("<I", head, 864, samples)
    struct.pack_into("<i", head, 886, start + DATA.size * width)
    for index, name in enumerate(NAMES):
        entry = (name.encode(), index - 1.0, index % 2, 204.8, 1)
        struct.pack_into("<10s9xff32xf8xf", head, 900 + 75 * index, *entry)
    table = struct.pack("<Bii", 1, 24, 0)
    for onset, label in zip(ONSETS, LABELS, strict=True):
        table += struct.pack("<HBBi", int(label), 0, 0, start + int(onset * RATE + 1) * 3 * width)
    path.write_bytes(head + data.T.astype(f"<i{width}").tobytes() + table)


def write(folder, ending):
    path = folder / f"a_raw{ending}"
    if ending == ".fif":
        make_raw().save(path, verbose="error")
    elif ending == ".gdf":
        write_gdf(path)
    elif ending == ".cnt":
        write_cnt(path)
    elif ending == ".bdf":
        signals = [
            edfio.BdfSignal(row, RATE, label=name, physical_dimension="uV")
            for name, row in zip(NAMES, DATA, strict=True)
        ]
        notes = [edfio.EdfAnnotation(t, None, text) for t, text in zip(ONSETS, LABELS, strict=True)]
        edfio.Bdf(signals, annotations=notes).write(path)
    else:
        make_raw().export(path, verbose="error")
    return path


ENDINGS = [".fif", ".edf", ".bdf", ".gdf", ".cnt", ".vhdr", ".set"]


@pytest.mark.parametrize("ending", ENDINGS)
def test_values_channels_and_events(tmp_path, ending):
    recording = read_recording(write(tmp_path, ending))
    assert (recording.rate, recording.channels, recording.eeg) == (RATE, NAMES, NAMES[:2])
    np.testing.assert_allclose(recording.data, DATA, atol=0.01)
    assert [event.label.split("/")[-1] for event in recording.markers()] == LABELS
    assert [event.time for event in recording.markers()] == pytest.approx(ONSETS, abs=1e-4)
    assert recording.warnings == []


@pytest.mark.parametrize("ending", ENDINGS[:-1])
def test_a_cut_off_file_gives_what_it_holds(tmp_path, ending):
    path = write(tmp_path, ending)
    cut = path.with_suffix(".eeg") if ending == ".vhdr" else path
    cut.write_bytes(cut.read_bytes()[: cut.stat().st_size * 2 // 3 + 1])
    recording = read_recording(path)
    assert 6 * RATE <= len(recording.times) <= 8 * RATE + 1
    np.testing.assert_allclose(recording.data, DATA[:, : len(recording.times)], atol=0.01)
    assert "cut off" in recording.warnings[0]
    assert len(recording.events) == (0 if ending in (".gdf", ".cnt") else 2)


@pytest.mark.parametrize("ending", ENDINGS)
def test_any_cut_ends_in_a_warning_or_one_line(tmp_path, ending):
    path = write(tmp_path, ending)
    content = path.read_bytes()
    for length in np.geomspace(1, len(content) * 0.3, 9).astype(int):
        path.write_bytes(content[:length])
        try:
            assert read_recording(path).warnings
        except ValueError as error:
            assert str(error).startswith("Cannot read") and "\n" not in str(error)


@pytest.mark.parametrize("ending", [*ENDINGS, ".xdf", ".hdf5", ".csv", ""])
def test_empty_and_foreign_files_are_refused(tmp_path, ending):
    path = tmp_path / f"notes{ending}"
    path.touch()
    with pytest.raises(ValueError, match="is empty"):
        read_recording(path)
    path.write_text("time,O1,O2\n" * 200, encoding="utf-8")
    with pytest.raises(ValueError, match=r"^Cannot read .* not (an?|of a known) .*\.$"):
        read_recording(path)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(ValueError, match="Check the path"):
        read_recording(tmp_path / "none.xdf")
    with pytest.raises(ValueError, match="is a folder"):
        read_recording(tmp_path)


@pytest.mark.parametrize(
    ("ending", "place", "content", "reason"),
    [
        (".edf", 252, b"9999", "channels, and the limit"),
        (".bdf", 244, b"0.000001", "Hz, and the limit"),
        (".gdf", 252, struct.pack("<I", 2**31), "channels, and the limit"),
        (".cnt", 370, struct.pack("<H", 60000), "60000 channels, and the limit"),
        (".cnt", 376, bytes(2), "rate is 0 Hz"),
        (".cnt", 0, b"RIFF", "ANT Neuro"),
    ],
)
def test_headers_past_the_limits_are_refused(tmp_path, ending, place, content, reason):
    path = write(tmp_path, ending)
    with path.open("r+b") as file:
        file.seek(place)
        file.write(content)
    with pytest.raises(ValueError, match=reason):
        read_recording(path)


def test_a_header_that_claims_years_of_records_allocates_none(tmp_path):
    path = write(tmp_path, ".edf")
    content = path.read_bytes()
    path.write_bytes(content[:236] + b"99999999" + content[244:])
    assert len(read_recording(path).times) == RATE * SECONDS


@pytest.mark.parametrize("width", [2, 4])
def test_a_cut_off_cnt_with_no_sample_count_is_read_at_its_own_width(tmp_path, width):
    path, slow = tmp_path / "a.cnt", np.cumsum(DATA, axis=1)
    write_cnt(path, width, samples=0, data=slow)
    path.write_bytes(path.read_bytes()[: 1125 + 3 * width * 1000])
    np.testing.assert_allclose(read_recording(path).data, slow[:, :1000], atol=0.01)


def test_brainvision_with_its_other_files_cut_or_missing(tmp_path):
    path = write(tmp_path, ".vhdr")
    markers = path.with_suffix(".vmrk")
    assert len(read_recording(markers).markers()) == 3
    markers.write_bytes(markers.read_bytes().rstrip()[:-7])
    recording = read_recording(path)
    assert len(recording.markers()) == 2 and "cut off" in recording.warnings[0]
    markers.unlink()
    assert "events are missing" in read_recording(path).warnings[0]
    path.with_suffix(".eeg").unlink()
    with pytest.raises(ValueError, match="needs 'a_raw.eeg'"):
        read_recording(path)


def test_a_brainvision_set_that_was_renamed_is_read(tmp_path):
    write(tmp_path, ".vhdr")
    for part in list(tmp_path.iterdir()):
        part.rename(part.with_stem("p01"))
    recording = read_recording(tmp_path / "p01.vhdr")
    assert len(recording.markers()) == 3 and "were renamed" in recording.warnings[0]
    (tmp_path / "p01.vhdr").unlink()
    with pytest.raises(ValueError, match="only part of a recording. Put 'p01.vhdr' beside it"):
        read_recording(tmp_path / "p01.eeg")


def test_a_missing_part_of_a_split_fif_is_named(tmp_path):
    raw = mne.io.RawArray(noise(3, 200_000) * 1e-6, make_raw().info, verbose="error")
    raw.save(tmp_path / "a_raw.fif", split_size="2MB", verbose="error")
    (tmp_path / "a_raw-1.fif").unlink()
    warnings = " ".join(read_recording(tmp_path / "a_raw.fif").warnings)
    assert "a_raw-1.fif" in warnings and "cut off" not in warnings


def test_volts_that_pass_for_microvolts_are_converted_and_a_unit_that_is_told_wins(tmp_path):
    raw = make_raw(1e-12)
    raw.export(tmp_path / "a.vhdr", verbose="error")
    measured, told = (read_recording(tmp_path / "a.vhdr", unit=unit) for unit in (None, "V"))
    np.testing.assert_allclose([measured.data, told.data], [DATA, DATA], atol=1e-3)
    assert "--unit V" in measured.warnings[0] and told.warnings == []


def test_emotivs_three_marker_channels_give_each_event_once(tmp_path):
    marks = np.zeros((3, DATA.shape[1]))
    marks[:, 128::256] = [np.arange(1, 7), [1] * 6, [7, 8, 8, 7, 8, 7]]
    names = ["O1", "Oz", "MarkerIndex", "MarkerType", "MarkerValueInt"]
    info = mne.create_info(names, RATE, "eeg")
    raw = mne.io.RawArray(np.vstack([DATA[:2], marks]) * 1e-6, info, verbose="error")
    raw.export(tmp_path / "a.edf", physical_range=(-32767, 32767), verbose="error")
    recording = read_recording(tmp_path / "a.edf")
    assert recording.eeg == names[:2] and [m.label for m in recording.markers()] == list("788787")


@pytest.mark.parametrize(("scale", "word"), [(1e-3, "large"), (1e-9, "small")])
def test_implausible_units_warn(tmp_path, scale, word):
    make_raw(scale).save(tmp_path / "a_raw.fif", verbose="error")
    assert f"implausibly {word}" in read_recording(tmp_path / "a_raw.fif").warnings[0]


def test_a_cropped_fif_with_a_trigger_channel_and_declared_types(tmp_path):
    codes = np.zeros(RATE * SECONDS)
    codes[[3 * RATE, 10 * RATE]] = 5, 7  # The second is annotated as well.
    info = mne.create_info(["O1", "X", "Y", "Z"], RATE, ["eeg", "misc", "eog", "stim"])
    raw = mne.io.RawArray(np.vstack([DATA * 1e-6, codes]), info, verbose="error")
    raw.set_annotations(mne.Annotations([4, 5, 10], 0, ["BAD_blink", "EDGE boundary", "7"]))
    raw.crop(2).save(tmp_path / "a_raw.fif", verbose="error")
    recording = read_recording(tmp_path / "a_raw.fif")
    assert recording.kinds == ["eeg", "aux", "eog", "trigger"]
    assert [event[:2] for event in recording.markers()] == [(1, "5"), (8, "7")]


def test_biosemis_renamed_external_electrodes_are_not_eeg(tmp_path):
    cap = mne.channels.make_standard_montage("biosemi32").ch_names
    names = [*cap, "M1", "M2", "LEOG", "nose", "chin", "x", "y", "z"]
    rows = zip(names, noise(40, 256), strict=True)
    signals = [edfio.BdfSignal(row, 256, label=name, physical_dimension="uV") for name, row in rows]
    words = np.full(256, 0x50FF00)  # CMS in range, low battery, and the upper lines unused.
    words[100:110] += 3
    span = (-(2**23), 2**23 - 1)
    status = edfio.BdfSignal(words.astype(float), 256, label="Status", physical_range=span)
    edfio.Bdf([*signals, status]).write(tmp_path / "a.bdf")
    recording = read_recording(tmp_path / "a.bdf")
    assert recording.eeg == cap
    assert [event[:2] for event in recording.events] == [(100 / 256, "3")]
    assert ["battery" in text for text in recording.warnings] == [True]


@pytest.mark.parametrize(
    ("form", "name", "unit", "physical", "step"),
    [
        ("Edf", "TRIG", "uV", (-500, 500), 1),
        ("Edf", "Marker", "", (0, 255), 1),
        ("Edf", "Status", "", (0, 255), 1),
        ("Bdf", "Status", "", (-83886.1, 83886.1), 0.01),  # Only the stored numbers are the codes.
    ],
)
def test_a_trigger_channel_however_it_is_scaled(tmp_path, form, name, unit, physical, step):
    codes = np.zeros(RATE * SECONDS) + step / 4 * (step < 1)
    codes[[RATE, 2 * RATE]] += 5 * step, 131 * step
    signal, path = getattr(edfio, f"{form}Signal"), tmp_path / f"A.{form.upper()}"
    eeg = signal(DATA[0], RATE, label="Oz", physical_dimension="uV")
    other = signal(codes, RATE, label=name, physical_dimension=unit, physical_range=physical)
    getattr(edfio, form)([eeg, other]).write(path)
    assert [event[:2] for event in read_recording(path).events] == [(1, "5"), (2, "131")]


def test_eeglab_saved_by_a_recent_matlab(tmp_path):
    eeglabio.raw.export_set(str(tmp_path / "a.set"), DATA * 1e-6, RATE, NAMES, fmt="v7.3")
    np.testing.assert_allclose(read_recording(tmp_path / "a.set").data, DATA, atol=0.01)
