"""Follow trials that are not ours to decide, as in a replay."""

from typing import Any

from ..events import Event
from .description import Paradigm
from .runner import Runner

_RELAYED = ("flicker_starts", "trial_cancelled", "exclude")


class Follower(Runner):
    """Passes on a source's markers and turns predictions into selections. It never flickers."""

    def __init__(self, paradigm: Paradigm, participant: str = "anonymous") -> None:
        super().__init__(paradigm, participant)
        self._phase = "calibration"
        self._intents: dict[int | None, str | None] = {}
        self._onsets: list[tuple[float, int]] = []
        self._kept = 0

    def note(self, event: Event, now: float) -> None:
        super().note(event, now)
        label, data = event.label, event.data
        if label in _RELAYED:
            self._outbox.append(event)
        if label == "flicker_starts" and data.get("mode") == "use":
            self._onsets.append((event.time, data["trial"]))
        elif label == "training_starts":
            self._phase = "training"
        elif label == "ready":
            self._phase = "use"
        elif label == "trial_kept":
            self._kept += 1
        elif label == "trial_dropped":
            self._say("trial_cancelled", **data)
        elif label == "intent":
            self._intents[data["trial"]] = data["target"]
        elif label == "predict":
            # A stock decoder names no trial, but stamps its answer with a time in the epoch.
            begun = (trial for onset, trial in reversed(self._onsets) if onset < event.time)
            self._select(data["trial"] if "trial" in data else next(begun, None), data)

    def _select(self, trial: int | None, data: dict[str, Any]) -> None:
        self._feedback = {
            "trial": trial,
            "target": data["result"],
            "intent": self._intents.pop(trial, None),
            "confidence": data.get("confidence"),
        }
        if data["result"] is not None:
            seconds = data.get("seconds", self.paradigm.timing.window[1])
            self._say("selection", **self._feedback, seconds=seconds)

    def tick(self, now: float) -> None:
        self._now = now

    def view(self) -> dict[str, Any]:
        """Return the whole state, as the pages draw it."""
        progress = {"done": self._kept, "total": self._kept, "open": True}
        return super().view() | {
            "phase": self._phase,
            "waiting": "Replaying a recording: nothing will flicker.",
            "question": None,
            "progress": progress | {"dropped": self.status.dropped},
            "app": {},
        }
