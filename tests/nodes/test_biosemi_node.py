import numpy as np
import pytest
from chains import T0, Chain
from connector import BATTERY_LOW, CMS_IN_RANGE, MK2, SPEED, connector_samples, socket_names
from scipy import signal
from timeflux.core.exceptions import ValidationError

from timeflux_spatialssvep.channels import kind
from timeflux_spatialssvep.nodes.biosemi import BioSemi

NAMES = socket_names()
TIMES = T0 + np.arange(2048) / 2048


def play(node, names=NAMES, **options):
    data = connector_samples(names, np.zeros(2048), **options)
    return Chain(node).play(data, TIMES, names, 2048, 128)


@pytest.mark.parametrize(("auxiliary", "suffix"), [(True, ""), (False, "_Box1")])
def test_sockets_get_the_names_of_the_cap(auxiliary, suffix):
    names = socket_names(auxiliary, suffix)
    chain = play(BioSemi(eog="ex3, EX1"), names)
    columns = list(chain.frames[0][0].columns)
    assert len(columns) == (57 if auxiliary else 41) and not chain.problems
    assert [columns[n] for n in (0, 1, 16, 32, 33, 34, 35)] == [
        *("Trig1", "Fp1", "Oz", "Cz", "EOG_R", "EX2", "EOG_L")
    ]
    assert [kind(name) for name in columns].count("eeg") == 32
    np.testing.assert_array_equal(
        chain.data[:, 1:], connector_samples(names, np.zeros(2048))[:, 1:]
    )


def test_sockets_beyond_the_cap_are_not_eeg_and_missing_ones_are_named():
    columns = play(BioSemi("biosemi16"), [*NAMES, "A1_Box2"]).frames[0][0].columns
    assert [kind(name) for name in columns].count("eeg") == 16
    assert "B1" in play(BioSemi("biosemi64")).problems["biosemi-montage"]
    assert "EX9" in play(BioSemi(eog=["EX1", "EX9"])).problems["biosemi-montage"]
    with pytest.raises(ValidationError, match="biosemi32"):
        BioSemi("biosemi33")


def test_the_status_word_is_masked():
    codes = 0xFF00 + np.arange(2048) // 100
    np.testing.assert_array_equal(play(BioSemi(), triggers=codes).data[:, 0], codes)
    chain = Chain(BioSemi(None)).play([[-8191999.0], [np.nan]], TIMES[:2], ["Trig1"], 2048)
    np.testing.assert_array_equal(chain.data[:, 0], [1, np.nan])


@pytest.mark.parametrize(
    ("status", "name"), [(MK2 | CMS_IN_RANGE | BATTERY_LOW, "battery"), (MK2, "cms")]
)
def test_status_bits_become_warnings_until_they_clear(status, name):
    chain = play(BioSemi(), status=status | SPEED)
    assert list(chain.problems) == [f"biosemi-{name}"]
    chain.play(connector_samples(NAMES, np.zeros(2048)), TIMES + 1, NAMES, 2048, 128)
    assert not chain.problems and len(chain.said("problem")) == 2


def test_a_resampled_word_gives_no_false_codes_or_warnings():
    data = connector_samples(NAMES, np.zeros(8192), triggers=np.arange(8192) // 68 % 2 * 255)
    data = signal.resample_poly(data, 1, 4, axis=0).astype(np.float32)
    chain = Chain(BioSemi()).play(data, T0 + np.arange(2048) / 512, NAMES, 512, 7)
    assert list(chain.problems) == ["biosemi-triggers"] and not chain.data[:, 0].any()
