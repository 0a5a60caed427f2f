"""Channel selection, downsampling and filters."""

from typing import Annotated

from pydantic import Field

from ..limits import MAX_RATE
from ..streaming.downsampling import Downsampler
from ..streaming.filters import ORDER, bandpass, notch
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
        The channels to use. By default, all the EEG.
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
        super().__init__(Selection(channels, keep, drop).push)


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
    frequency : float
        The mains frequency in Hz: 50, or 60 in the Americas and parts of Asia.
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
    def __init__(self, frequency: Hertz = 50, rate: Hertz | None = None) -> None:
        super().__init__(notch(frequency).push, rate)
