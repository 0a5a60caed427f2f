"""A lab's own markers as trials."""

from typing import Annotated

from pydantic import Field

from .. import clock
from ..events import Event
from ..paradigms.description import Label
from ..protocol.marked_trials import MarkedTrials, MarkerNames
from ..streaming.trigger_codes import TriggerCodes
from ._node import Node
from ._ports import checked, port_events, read_events, write_events
from ._signals import Problems, Signals


class Markers(Node):
    """Begin a trial at each marker of a lab's own stimulus program.

    A marker may be text, a number, JSON, or a code on a trigger channel. The first trials
    calibrate. The rest are to be decoded: their class leaves as `intent`, which scores the run and
    never reaches a decoder. While markers arrive and none begins a trial, a `problem` names them.

    Parameters
    ----------
    labels : list of str
        The markers that are classes. Numbers match by value, so 7.0 is 7.
    train : int, optional
        The number of trials to calibrate on. A loaded calibration counts towards it, and a
        finished one needs no more. With 0, every trial is decoded.
    key : str, optional
        The key of a JSON marker, or of an event's data, that holds the class. Dots lead into nested
        objects. For a stream of several channels, it is one's name or number. By default, a field
        that counts the trials is passed over.
    channel : str, optional
        A trigger channel of the signal. Each change to a code other than 0 is a marker.
    photodiode : str, optional
        If this is `NAME:BIT` of that channel, the bit is no part of the codes.
    event_start_trial : str, optional
        The marker that begins a trial, if that is not the class itself. The class is then in its
        data (under `key`, or else `target`), or is the last that was sent before it.
    event_start_calibration : str, optional
        The marker that begins a calibration. Trials before the first are ignored.
    event_start_training : str, optional
        The marker that ends a calibration, however many trials it has.
    partial : bool
        Whether to ask for growing epochs, for a decoder that stops early.
    extend : int
        Trials of each class to add to the calibration that is loaded.
    rest : str, optional
        The marker of a trial in which nothing is looked at. It counts as a class, under the label
        `_rest`, which `Decoder` learns and never selects.

    Attributes
    ----------
    i_events* : Port
        The lab's markers.
    i : Port
        The unfiltered signal, if `channel` is given.
    i_log : Port
        Optional: the run's events, so that a loaded calibration and the operator are heeded, and
        the training begins as soon as the last trial is in.
    o_events : Port
        `flicker_starts`, `intent`, `calibration_starts`, `top_up_starts`,
        `calibration_progress`, `training_starts`, `problem`, and every marker as a `note`.
    """

    @checked
    def __init__(
        self,
        labels: Annotated[list[Label], Field(min_length=1)],
        train: Annotated[int, Field(ge=0)] | None = None,
        key: str | None = None,
        channel: str | None = None,
        photodiode: str | None = None,
        event_start_trial: Label | None = None,
        event_start_calibration: Label | None = None,
        event_start_training: Label | None = None,
        partial: bool = False,
        extend: Annotated[int, Field(ge=0, le=1000)] = 0,
        rest: Label | None = None,
    ) -> None:
        names = MarkerNames(event_start_trial, event_start_calibration, event_start_training, rest)
        self._trials = MarkedTrials(labels, train, key, names, partial, extend)
        self._codes = TriggerCodes(channel, photodiode) if channel else None
        self._problems = Problems(self)
        self._signals = Signals(self._problems)

    def update(self) -> None:
        trials, followed = self._trials, "i_log" in self.ports
        for event in port_events(self.i_log) if followed else ():
            trials.follow(event)
        for event in sorted(read_events(self) + self._read_codes(), key=lambda event: event.time):
            if event.label == "problem" and event.data.keys() >= {"id", "text"}:
                write_events(self.o_events, [event])  # An inlet's, which has the same port.
            else:
                trials.take(event)
        write_events(self.o_events, trials.drain(clock.now(), followed))
        for name, text in trials.warnings.items():
            self._problems.set(f"markers_{name}", text)

    def _read_codes(self) -> list[Event]:
        events = []
        try:
            if self._codes and (chunk := self._signals.read(self.i)):
                events = self._codes.push(chunk)
                self._problems.set("markers_channel", None)
        except ValueError as error:
            self._problems.set("markers_channel", str(error))
        return events
