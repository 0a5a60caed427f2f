"""The rules of a lamp that each selection makes a step darker or brighter."""

from typing import Any

from timeflux_spatialssvep.paradigms import Event, Rules

STEPS = 5


class Dimmer(Rules):
    """The host holds the lamp's level, so that a reload of the page loses nothing."""

    level = 0

    def select(self, trial: int, target: str, seconds: float, now: float) -> list[Event]:
        """The event is recorded, and goes out on LSL and OSC, where a real lamp could hear it."""
        step = 1 if target == "brighter" else -1
        self.level = min(STEPS, max(0, self.level + step))
        return [Event(now, "lamp", {"level": self.level})]

    def view(self) -> dict[str, Any]:
        """The page gets this as `state.app`."""
        return {"level": self.level, "steps": STEPS}
