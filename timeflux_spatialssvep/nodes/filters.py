"""Channel selection, downsampling and filters."""

from typing import Annotated, Literal

from pydantic import Field

from ..channels import listing
from ..limits import MAX_RATE
from ..streaming.downsampling import Downsampler
from ..streaming.filters import ORDER, MainsFilter, bandpass, notch
from ..streaming.selection import Selection
from ._ports import checked
from ._signals import Stage

Hertz = Annotated[float, Field(gt=0, le=MAX_RATE)]


class SelectChannels(Stage):
    """Keep channels by name, in any order or case.

    The output has the chosen channels in the order given, then any EOG, then those in `keep`.
    While a chosen channel is missing, nothing passes and a `problem` names it.

    Parameters
    ----------
    channels : list of str, optional
        The channels to use, which may be auxiliary ones too. By default, all the EEG: that is told
        by name and, within the first 0.3 s, by the samples. A `problem` names what those rule out.
    keep : list of str
        Further channels to carry along, such as a photodiode's, if the signal has them. `Bandpass`
        and `Notch` leave them alone.
        `NAME:BIT` takes one bit (from 0) of a trigger channel, as a channel of that name.
    drop : list of str
        Channels that are no EEG whatever their names, such as one that holds the markers.

    Attributes
    ----------
    i : Port
        The signal.
    o : Port
        Its chosen channels.
    o_events : Port
        `problem` events.
    """

    @checked
    def __init__(
        self,
        channels: Annotated[list[str], Field(min_length=1)] | None = None,
        keep: tuple[str, ...] = (),
        drop: tuple[str, ...] = (),
    ) -> None:
        self._selection, self._said = Selection(channels, keep, drop), list[str]()
        super().__init__(self._selection.push)

    def update(self) -> None:
        super().update()
        self._problems.set("not_eeg", self._selection.notice)
        if self._selection.left_out != self._said:
            self._said = self._selection.left_out
            if self._said:
                self.logger.info("These channels are not decoded: %s.", listing(self._said))


class Downsample(Stage):
    """Bring a signal down to any lower rate, without aliasing.

    The response is flat to 0.38 of the new rate, and 70 dB down from half of it. The filter's
    delay is taken off the timestamps. A signal that is no faster than `rate` passes unchanged.

    Parameters
    ----------
    rate : float
        The new rate, in Hz.

    Attributes
    ----------
    i : Port
        The signal.
    o : Port
        The signal at the new rate.
    o_events : Port
        `problem` events.
    """

    @checked
    def __init__(self, rate: Annotated[float, Field(ge=1, le=MAX_RATE)]) -> None:
        super().__init__(Downsampler(rate).push)


class Bandpass(Stage):
    """A causal Butterworth band-pass for the EEG channels. Other channels pass unchanged.

    An offset causes no transient, at the start or after a gap or a NaN. If the signal is too slow
    to hold `high`, this is a high-pass alone.

    Parameters
    ----------
    low, high : float
        The edges, in Hz, where the gain is -3 dB.
    order : int
        The order of each edge.
    rate : float, optional
        The signal's rate in Hz, for a source that does not state it in `meta`.

    Attributes
    ----------
    i : Port
        The signal.
    o : Port
        The filtered signal.
    o_events : Port
        `problem` events.
    """

    @checked
    def __init__(
        self,
        low: Hertz,
        high: Hertz,
        order: Annotated[int, Field(ge=1, le=10)] = ORDER,
        rate: Hertz | None = None,
    ) -> None:
        super().__init__(bandpass(low, high, order).push, rate)


class Notch(Stage):
    """Remove mains hum from the EEG channels, with a causal notch 2.5 Hz wide.

    Other channels pass unchanged, as does a signal too slow to hold the frequency.

    Parameters
    ----------
    frequency : float or "auto"
        The mains frequency in Hz: 50, or 60 in the Americas and parts of Asia. With `auto` it is
        50 until hum shows otherwise, which takes 4 s.
    rate : float, optional
        The signal's rate in Hz, for a source that does not state it in `meta`.

    Attributes
    ----------
    i : Port
        The signal.
    o : Port
        The filtered signal, with the frequency as `notch` in its meta.
    o_events : Port
        `problem` events.
    """

    @checked
    def __init__(
        self, frequency: Hertz | Literal["auto"] = "auto", rate: Hertz | None = None
    ) -> None:
        self._frequency, self._mains, self._said = frequency, MainsFilter(), ""
        super().__init__((self._mains if frequency == "auto" else notch(frequency)).push, rate)

    def update(self) -> None:
        super().update()
        if self.o.data is None:
            return
        measuring, search = self._frequency == "auto", self._mains.search
        self.o.meta["notch"] = self._mains.frequency if measuring else self._frequency
        if search and search.looks:
            what = "Mains hum was found" if search.found else "No mains hum shows so far"
            if what != self._said:
                self._said = what
                self.logger.info("%s, and the notch is at %g Hz.", what, self._mains.frequency)
