"""Close a loop within one process, with no broker."""

from typing import Annotated

from pydantic import Field, StringConstraints
from timeflux.core.node import Node

from ..channels import listing
from ._ports import checked
from ._process import Process
from ._topics import Subscription, publish

Topic = Annotated[str, StringConstraints(pattern=r"^[A-Za-z]\w*$")]


class LocalPub(Node):
    """Publish to the `LocalSub` nodes of this graph.

    It is Timeflux's `Pub` without the broker: nothing leaves the process, and nothing is lost.

    Parameters
    ----------
    topic : str, optional
        The topic of the port `i`, and the start of the others'.

    Attributes
    ----------
    i : Port
        Published as `topic`.
    i_* : Port
        `i_NAME` is published as `topic_NAME` or, if there is no `topic`, as `NAME`.
    """

    @checked
    def __init__(self, topic: Topic | None = None) -> None:
        self._topic = topic or ""

    def update(self) -> None:
        for _, suffix, port in self.iterate("i*"):
            publish(self._topic + suffix if self._topic else suffix[1:], port)


class LocalSub(Node):
    """Receive what `LocalPub` has published since the last tick.

    The topic `problems` needs no publisher: it has the `problem` events of all our nodes in the
    graph. As `App` does, this node also keeps the process quick to answer. It limits NumPy to one
    thread, slows the ticks while a decoder is fitted, and lets a tick end before Ctrl-C does.

    Parameters
    ----------
    topics : list of str
        Their whole names. One that nothing publishes is warned of.

    Attributes
    ----------
    o_* : Port
        `o_NAME` has the topic `NAME`.
    """

    @checked
    def __init__(self, topics: Annotated[list[Topic], Field(min_length=1)]) -> None:
        self._subscription, self._process = Subscription(topics), Process()
        self._ticks = 0

    def update(self) -> None:
        self._process.between_ticks()
        self._ticks += 1
        if self._ticks == 2 and (silent := self._subscription.silent):
            self.logger.warning(
                "No LocalPub of this graph has an edge for the topic %s. Between graphs, use "
                "Timeflux's Pub and Sub.",
                listing(sorted(silent)),
            )
        for topic, inbox in self._subscription.inboxes.items():
            if inbox.deliveries():
                port = getattr(self, f"o_{topic}")
                port.data, port.meta = inbox.data, inbox.meta
                inbox.clear()
