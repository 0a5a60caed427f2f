"""Run one trial at a time, and the rests between."""

import math
from typing import Any

from ..events import REST, Event
from ..limits import LONGEST_REST
from ..paradigms.advice import advise
from ..paradigms.description import Paradigm
from .gate import Gate
from .status import Status
from .trial import Trial

# The page's whole-frame frequencies stay within this share of the nominal ones.
FREQUENCY_TOLERANCE = 0.005
DROPS_BEFORE_WARNING = 4
RETRY_SECONDS = 1.0
# Seconds after a flicker from which the EEG counts as rest: its response has then died away.
AFTER_RESPONSE = 0.3
# The shortest cue, in seconds, for the eyes to find the dot, and for words to be read.
EOG_CUE, REST_CUE = 0.5, 2.0


class Runner:
    """Issues trials, follows them, and cancels those that cannot stand.

    Feed it with `note` and `tick`, and take what it has to say from `drain`. A subclass
    decides what comes next (`_advance`) and what an outcome means (`_conclude`).
    """

    def __init__(self, paradigm: Paradigm, participant: str) -> None:
        self.paradigm = paradigm
        self.status = Status(paradigm, participant)
        self.gate = Gate()
        self.trial: Trial | None = None
        self.changed = True
        self._now = self._rest_until = 0.0
        self._lit_until = -math.inf
        self._outbox: list[Event] = []
        self._warnings: dict[str, str | None] = {}
        self._issued = self._drops = 0
        self._waiting: str | None = None
        self._notice: str | None = None
        self._feedback: dict[str, Any] | None = None
        self._pause: dict[str, Any] | None = None

    def hear_signal(self, now: float, has_eog: bool) -> None:
        """Note that samples have arrived, and whether EOG channels are among them."""
        self.status.hear_signal(now)

    def note(self, event: Event, now: float) -> None:
        """Take an event from a page or from a node."""
        self._now = now
        self.changed |= event.label not in ("evidence", "pointer", "quality", "traces", "sync")
        self.status.note(event)
        self.gate.note(event)
        self._warn(**advise(event))
        if event.label == "flicker_stops":  # Also that of a trial which has been cancelled.
            self._lit_until = event.time
        # A stock decoder does not say which trial it means.
        if self.trial and event.data.get("trial", self.trial.id) == self.trial.id:
            self._follow(self.trial, event)
        if self.trial and (obstacle := self.gate.obstacle()):
            self._cancel(obstacle[1])
        if event.label == "continue" and self._pause:
            self._rest_until = now

    def _follow(self, trial: Trial, event: Event) -> None:
        label, data = event.label, event.data
        if label == "flicker_starts" and trial.onset is None:
            self._mark(trial, event)
        elif label == "flicker_stops" and not trial.stopped:
            trial.stopped = True
            trial.frames, trial.late = data.get("frames", 0), data.get("late", 0)
            if data.get("spoiled") or trial.onset is None:
                self._cancel(data.get("spoiled") or "the flicker did not start")
        elif label == "trial_dropped":
            self._cancel(data["reason"])
        elif label == "intent":
            trial.intent = data.get("target")
        elif label == "trial_timing":
            trial.light = data
        if label == {"use": "predict", "timing": "trial_timing"}.get(trial.mode, "trial_kept"):
            trial.outcome = trial.outcome or data

    def _mark(self, trial: Trial, event: Event) -> None:
        nominal = [stimulus.frequency for stimulus in self.paradigm.stimuli]
        shown = event.data.get("frequencies") or nominal
        pairs = zip(shown, nominal, strict=False)
        if len(shown) != len(nominal) or any(
            abs(a / b - 1) > FREQUENCY_TOLERANCE for a, b in pairs
        ):
            self._cancel(f"the page flickered at {shown} Hz, not at {nominal}")
            return
        trial.onset = event.time
        marker = trial.describe() | {
            "frequencies": shown,
            "refresh": event.data.get("refresh"),
            "contrast": self.gate.contrast,
            "scale": self.gate.scale,
            "segments": self.paradigm.timing.segments if trial.mode == "calibration" else [0],
            "partial": trial.mode == "use" and self.paradigm.decoding.stop is not None,
        }
        if trial.mode == "calibration":
            quiet = event.time - self._lit_until - AFTER_RESPONSE
            marker["quiet"] = round(min(max(quiet, 0), LONGEST_REST), 3)
        self._lit_until = event.time + trial.duration  # Unless the page says otherwise.
        self._send(Event(event.time, "flicker_starts", marker))

    def tick(self, now: float) -> None:
        """Let time pass."""
        self._now = now
        if trial := self.trial:
            if trial.complete(now):
                self._close(trial)
            elif reason := trial.overdue(now):
                self._cancel(reason)
        page = self.gate.obstacle()
        waiting = page[0] if page else self.status.obstacle(now)
        if waiting != self._waiting:
            self._waiting, self.changed = waiting, True
        if self.trial or now < self._rest_until:
            return
        if self._feedback or self._pause:
            self._feedback = self._pause = None
            self.changed = True
        if not waiting:
            self._advance()

    def drain(self) -> list[Event]:
        """Return the events to send, once."""
        events, self._outbox = self._outbox, []
        return events

    def view(self) -> dict[str, Any]:
        """Return this part of the pages' state."""
        return self.status.view() | {
            "armed": self.gate.armed,
            "paused": self.gate.paused,
            "waiting": self._waiting,
            "trial": self.trial and self.trial.view(),
            "intent": self.trial and self.trial.intent,
            "notice": self._notice,
            "feedback": self._feedback,
            "pause": self._pause,
        }

    def _advance(self) -> None:
        raise NotImplementedError

    def _conclude(self, trial: Trial, outcome: dict[str, Any]) -> None:
        raise NotImplementedError

    def _issue(self, mode: str, duration: float, hint: str | None = None, **details: Any) -> None:
        self._issued += 1
        shortest = EOG_CUE if mode == "eog" else REST_CUE if details.get("target") == REST else 0
        cue = max(self.paradigm.timing.cue, shortest)
        self.trial = Trial(self._issued, mode, self._now, cue, duration, **details)
        self._say("cue", **self.trial.describe(), hint=hint)

    def _close(self, trial: Trial) -> None:
        self.trial, self._notice, self.changed = None, None, True
        self._warn(drops=None)
        self._drops = 0
        self._conclude(trial, trial.outcome or {})

    def _cancel(self, reason: str) -> None:
        if not self.trial:
            return
        reason = reason.rstrip(".")
        self._say("trial_cancelled", trial=self.trial.id, reason=reason)
        self.trial, self._notice = None, f"Repeating the trial: {reason}."
        self._rest(RETRY_SECONDS)
        self._drops += 1
        if self._drops >= DROPS_BEFORE_WARNING:
            text = f"{self._drops} trials in a row were dropped: {reason}. Pause and put it right."
            self._warn(drops=text)

    def _rest(self, seconds: float, kind: str | None = None) -> None:
        self._rest_until, self.changed = self._now + seconds, True
        self._pause = {"kind": kind, "seconds": seconds} if kind and seconds else None

    def _warn(self, **warnings: str | None) -> None:
        for name, text in warnings.items():
            if self._warnings.get(name) != text:
                self._warnings[name] = text
                self._say("problem", id=name, text=text)

    def _say(self, label: str, /, **data: Any) -> None:
        self._send(Event(self._now, label, data))

    def _send(self, *events: Event) -> None:
        for event in events:
            self.status.note(event)
            self._outbox.append(event)
            self.changed = True
