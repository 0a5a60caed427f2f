"""BioSemi's ActiveTwo, through its LSL connector."""

from typing import Literal

from ..streaming.biosemi import Connector
from ._ports import checked
from ._signals import Stage

Montage = Literal["biosemi16", "biosemi32", "biosemi64", "biosemi128", "biosemi160", "biosemi256"]


class BioSemi(Stage):
    """Tidy the stream of BioSemi's LSL connector. It goes after an `LSLInlet`.

    `_Box1` suffixes are dropped, the sockets A1, A2... get their electrodes' names, and sockets
    beyond the cap become `AUX_B1` and so on. `Trig1` keeps its 16 trigger lines. A low battery, CMS
    out of range and trigger codes spoilt by the connector's resampling are reported. The EEG itself
    is left as it came: unreferenced, and with its offsets.

    Parameters
    ----------
    montage : str or None
        The cap: `biosemi16`, `biosemi32`, `biosemi64`, `biosemi128`, `biosemi160` or
        `biosemi256`. None keeps the sockets' names.
    eog : list of str, optional
        The channels beside the eyes, left first, such as `[EX1, EX2]` or `EX1,EX2`. Two become
        `EOG_L` and `EOG_R`; any other number, `EOG1`, `EOG2`...

    Attributes
    ----------
    i : Port
        The connector's signal.
    o : Port
        The same samples, renamed.
    o_events : Port
        `problem` events.
    """

    @checked
    def __init__(
        self, montage: Montage | None = "biosemi32", eog: list[str] | str | None = None
    ) -> None:
        names = eog.replace(",", " ").split() if isinstance(eog, str) else eog or []
        self._connector = Connector(montage, names)
        super().__init__(self._connector.push)

    def update(self) -> None:
        super().update()
        if self.i.data is not None:
            for name, text in self._connector.warnings.items():
                self._problems.set(f"biosemi-{name}", text)
