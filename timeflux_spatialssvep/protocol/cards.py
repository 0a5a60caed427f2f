"""The blocks in which nothing flickers."""

from typing import Any

from ..events import Event
from ..paradigms import blocks
from .block import Block, Plan

# Seconds for which a new card ignores Continue, so that a double tap cannot skip it unread.
DEBOUNCE = 0.5


class Introduced(Block[Plan]):
    """A block that begins with a card, which stays until Continue is pressed."""

    _read = False
    _shown = 0.0

    def introduce(self, **card: Any) -> bool:
        """Show the card unless it has been read. Return whether it is still to be."""
        if not self._read and not self.card:
            self._shown = self.run.now
            self.show(card)
        return not self._read

    def note(self, event: Event) -> None:
        pressed = event.label == "continue" and self.run.now >= self._shown + DEBOUNCE
        if pressed and self.card and not self._read:
            self._read = True
            self.show(None)


class Instructions(Introduced[blocks.Instructions]):
    """Shows a lab's text."""

    def advance(self) -> bool:
        return self.introduce(kind="instructions", title=self.plan.title, text=self.plan.text)


class RestingEEG(Introduced[blocks.RestingEEG]):
    """Marks one unbroken stretch of EEG. If the run is held in it, it begins again."""

    _began: float | None = None

    def advance(self) -> bool:
        run, plan = self.run, self.plan
        if self.introduce(kind="intro", task=plan.eyes, seconds=plan.seconds):
            return True
        if self._began is None:
            self._began = run.now
            run.say("resting_starts", eyes=plan.eyes)
            self.show({"kind": "rest", "eyes": plan.eyes})
        if run.now < self._began + plan.seconds:
            return True
        self._stop(whole=True)
        self.end(eyes=plan.eyes, seconds=plan.seconds)
        return False

    def hold(self) -> None:
        self._stop(whole=False)

    def _stop(self, whole: bool) -> None:
        if self._began is not None:
            seconds = self.run.now - self._began
            self.run.say("resting_ends", eyes=self.plan.eyes, seconds=seconds, whole=whole)
            self._began, self._read = None, False
            self.show(None)


class Rating(Block[blocks.Rating]):
    """Asks a question, and waits for the answer."""

    def advance(self) -> bool:
        if self.attempt.outcome is None and not self.card:
            # The page's answer names the card, so that a late one cannot answer the next.
            number = self.run.results.attempts.index(self.attempt)
            self.show(self.plan.model_dump(exclude={"condition"}) | {"id": number})
        return self.attempt.outcome is None

    def note(self, event: Event) -> None:
        asked = event.label == "give_rating" and self.card and event.data["id"] == self.card["id"]
        if asked and 1 <= (answer := event.data["answer"]) <= self.plan.points:
            self.end(name=self.plan.name, answer=answer, points=self.plan.points)
            self.show(None)


class Break(Block[blocks.Break]):
    """Lets time pass."""

    _taken = False

    def advance(self) -> bool:
        taken, self._taken = self._taken, True
        if not taken:
            self.run.rest(self.plan.seconds, "block")
        return not taken
