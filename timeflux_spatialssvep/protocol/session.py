"""A sitting: calibration, its result, then free use."""

import random
from typing import Any

from ..events import EOG_SECONDS, REST, Event
from ..paradigms.advice import is_untrained
from ..paradigms.description import Paradigm
from ..paradigms.rules import Rules
from .counting import Counting
from .custom_rules import CustomRules
from .navigation import Navigation
from .qualification import judge
from .runner import Runner
from .schedule import Schedule
from .trial import Trial

RESULT_SECONDS = 8.0
GAME_PAUSE_SECONDS = 5.0
ANSWER_SECONDS = 10.0
IDLE_SECONDS = 0.5
RETURN_SECONDS = 1.0  # after a trial of rest, for the eyes to come back before the next cue
# Sideways jumps of gaze that scale the EOG, in degrees: those of Kelly et al. (2005).
EOG_ANGLES = (0.5, 2.9, 5.0, 7.1)

_RULES: dict[str, type[Rules]] = {"navigation": Navigation, "counting": Counting}
# What the operator asks of other nodes, passed on as it is.
_RELAYED = ("pointer", "flicker_stops", "exclude", "load", "participant")


class Session(Runner):
    """Decides the order of trials and holds the app's state. It has no clock of its own.

    With `calibrated`, it waits for a calibration to be loaded and goes straight to free use.
    `extend` tops up the first calibration that is loaded by that many rounds.
    """

    def __init__(
        self,
        paradigm: Paradigm,
        participant: str = "anonymous",
        calibrated: bool = False,
        extend: int = 0,
        seed: int | None = None,
    ) -> None:
        super().__init__(paradigm, participant)
        self._rng = random.Random(seed)
        self._extend, self._show_result = extend, not calibrated
        self._rules = self._new_rules()
        self._schedule = Schedule(paradigm.labels, paradigm.calibration, self._rng)
        self._question: Trial | None = None
        self._measured: list[Trial] = []
        self._report: dict[str, Any] | None = None
        self._jumps: list[float] = []
        self._eog_planned = calibrated or paradigm.calibration.eye_limit is None
        self.phase = "training" if calibrated else "calibration"
        if paradigm.rules == "timing":
            self.phase = "timing"

    def _new_rules(self) -> Rules:
        if self.paradigm.custom:
            return CustomRules(self.paradigm, self._rng, lambda text: self._warn(rules=text))
        return _RULES.get(self.paradigm.rules, Rules)(self.paradigm, self._rng)

    def hear_signal(self, now: float, has_eog: bool) -> None:
        super().hear_signal(now, has_eog)
        if has_eog and not self._eog_planned:
            self._eog_planned = True
            self._jumps = [side * angle for angle in EOG_ANGLES for side in (-1, 1)]
            self._rng.shuffle(self._jumps)

    def note(self, event: Event, now: float) -> None:
        super().note(event, now)
        label, data = event.label, event.data
        if label in _RELAYED:
            self._outbox.append(event)
        if label == "count" and self._question and data.get("trial") == self._question.id:
            self._take_answer(self._question, data["answer"])
        elif label == "continue" and self.phase == "finished":
            self._restart()
        elif self.paradigm.rules != "timing":
            self._note_calibration(label, data)

    def _note_calibration(self, label: str, data: dict[str, Any]) -> None:
        if label == "recalibrate":
            self._calibrate({})
            self._eog_planned = self.paradigm.calibration.eye_limit is None
            self._say("calibration_starts")
        elif label == "calibration_loaded":
            extend, self._extend = self._extend, 0
            self._calibrate({} if extend else data["counts"], extend)
            if data["finished"] and not extend:
                self._train()
        elif label == "top_up" and self._extensible:
            self._calibrate({}, rounds=1)
            self._say("top_up_starts")
        elif label == "training_starts" and self.phase in ("use", "result"):
            self._interrupt("the decoder is being trained again")
            self.phase = "training"
        elif label == "assessed" and self.phase == "calibration":
            self._schedule.estimate(data)
        elif label == "ready" and self.phase == "training" and not is_untrained(data):
            self.phase = "result"

    @property
    def _extensible(self) -> bool:
        return self.phase != "calibration" and self.paradigm.rules != "timing"

    def _calibrate(self, counts: dict[str, int], rounds: int = 0) -> None:
        """Go on from `counts` as the paradigm says, or for exactly so many `rounds`."""
        self._interrupt("the calibration changed")
        self._warn(weak=None)
        changes: dict[str, Any] = {"rounds": rounds, "min_rounds": None} if rounds else {}
        plan = self.paradigm.calibration.model_copy(update=changes)
        self._schedule = Schedule(self.paradigm.labels, plan, self._rng, counts)
        self.phase = "calibration"

    def _interrupt(self, reason: str) -> None:
        self._cancel(reason)
        self._notice = self._question = None
        self._rest(0)

    def _train(self) -> None:
        self.phase = "training"
        self._say("training_starts")

    def _restart(self) -> None:
        self._rules, self._measured, self._report = self._new_rules(), [], None
        self.phase = "timing" if self.paradigm.rules == "timing" else "use"

    def _advance(self) -> None:
        timing = self.paradigm.timing
        stop = timing.window[1]
        if self._question:
            self._take_answer(self._question, None)
        elif self._jumps:
            jump = {"jump": EOG_SECONDS / 2}
            self._issue("eog", EOG_SECONDS, gaze=(self._jumps[0], 0.0), extras=jump)
        elif self.phase == "timing":
            self._issue("timing", stop)
        elif self.phase == "calibration" and self._schedule.finished:
            self._show_result = True
            self._train()
        elif self.phase == "calibration":
            seconds = stop + max(timing.segments)
            extras = self._rules.dress(seconds)
            self._issue("calibration", seconds, target=self._schedule.target(), extras=extras)
        elif self.phase == "result" and self._show_result:
            self._show_result = False
            self._rest(RESULT_SECONDS, "result")
        elif self.phase == "result":
            self.phase = "use"
            self._say("use_starts")
        elif self.phase == "use" and self._rules.finished:
            self.phase, self.changed = "finished", True
        elif self.phase == "use":
            self._send(*self._rules.prepare(self._now))
            self._issue("use", stop, hint=self._rules.hint(), extras=self._rules.dress(stop))

    def _conclude(self, trial: Trial, outcome: dict[str, Any]) -> None:
        self._rest(self._rest_seconds())
        if trial.mode == "eog":
            self._jumps.pop(0)
        elif trial.mode == "timing":
            self._measure(trial)
        elif trial.mode == "use":
            self._select(trial, outcome)
        elif trial.target == REST:
            self._rest(max(self._rest_seconds(), RETURN_SECONDS))
            self._count_trial()
        elif self._rules.asks:
            self._question = trial
            self._rest(ANSWER_SECONDS)
        else:
            self._count_trial()

    def _rest_seconds(self) -> float:
        timing = self.paradigm.timing
        return timing.rest + self._rng.uniform(0, timing.jitter)

    def _take_answer(self, trial: Trial, answer: int | None) -> None:
        self._question = None
        self._send(*self._rules.answer(trial.id, str(trial.target), answer, self._now))
        self._rest(self._rest_seconds())
        self._count_trial()

    def _count_trial(self) -> None:
        timing, schedule = self.paradigm.timing, self._schedule
        if not schedule.keep() or schedule.finished:
            return
        if schedule.wants_estimate():
            self._say("assessment_starts")
        if schedule.rounds % timing.block_rounds == 0 and timing.block_pause:
            self._rest(timing.block_pause, "block")
        elif timing.round_pause:
            self._rest(timing.round_pause, "round")

    def _measure(self, trial: Trial) -> None:
        self._measured.append(trial)
        if len(self._measured) >= self.paradigm.calibration.rounds:
            self._report, self.phase = judge(self._measured), "finished"
            self._say("timing_report", **self._report)

    def _select(self, trial: Trial, outcome: dict[str, Any]) -> None:
        result, feedback = outcome.get("result"), self.paradigm.timing.feedback
        target = None if result in (None, REST) else str(result)
        if target is not None and target not in self.paradigm.labels:
            text = f"The decoder answered '{target}', which is no target. Check its labels."
            self._warn(labels=text)
            target = None
        self._feedback = {
            "trial": trial.id,
            "target": target,
            "intent": trial.intent,
            "confidence": outcome.get("confidence"),
        }
        if target is None:
            self._rest(min(feedback, IDLE_SECONDS))
            return
        seconds = outcome.get("seconds", trial.duration)
        self._say("selection", **self._feedback, seconds=seconds)
        self._send(*self._rules.select(trial.id, target, seconds, self._now))
        if self._rules.round_over:
            self._rest(feedback + GAME_PAUSE_SECONDS, "game")
        else:
            self._rest(feedback)

    def view(self) -> dict[str, Any]:
        """Return the whole state, as the pages draw it."""
        progress, app = self._schedule.progress(), self._rules.view()
        if self.paradigm.rules == "timing":
            rounds = self.paradigm.calibration.rounds
            progress = {"done": len(self._measured), "total": rounds, "open": False}
            app = {"report": self._report}
        elif self._jumps:
            total = 2 * len(EOG_ANGLES)
            progress = {"done": total - len(self._jumps), "total": total, "open": False}
        return super().view() | {
            "phase": "eog" if self._jumps else self.phase,
            "following": False,
            "extensible": self._extensible,
            "question": self._question and {"trial": self._question.id},
            "progress": progress | {"dropped": self.status.dropped},
            "app": app,
        }
