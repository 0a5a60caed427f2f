"""Topics within one process."""

import weakref
from collections.abc import Sequence

from timeflux.core.io import Port

from ._node import MergingPort

PROBLEMS = "problems"
_subscriptions: "weakref.WeakSet[Subscription]" = weakref.WeakSet()


class Subscription:
    """Keeps what is published on some topics, for as long as it lives.

    Attributes
    ----------
    silent : set of str
        The topics that nobody has offered yet, not even with nothing to say.
    """

    def __init__(self, topics: Sequence[str]) -> None:
        self.inboxes = {topic: MergingPort() for topic in topics}
        self.silent = set(topics) - {PROBLEMS}
        _subscriptions.add(self)


def publish(topic: str, port: Port) -> None:
    """Hand a port's content, if it has any, to each subscriber of a topic."""
    shared = False
    for subscription in _subscriptions:
        subscription.silent.discard(topic)
        if topic in subscription.inboxes and (port.ready() or port.meta):
            data = port.data if port.ready() else None
            data = data.copy() if shared and data is not None else data
            inbox = subscription.inboxes[topic]
            inbox.data, inbox.meta = data, dict(port.meta or {})
            shared = True
