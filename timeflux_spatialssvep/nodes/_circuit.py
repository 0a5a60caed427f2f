"""Nodes that run together in one process, with edges that may loop back."""

import logging
from collections.abc import Mapping
from typing import Any

import networkx
from timeflux.core.exceptions import WorkerLoadError
from timeflux.core.graph import Graph
from timeflux.core.io import Port
from timeflux.core.node import Node
from timeflux.core.scheduler import Scheduler
from timeflux.core.worker import Worker

from ..parts import Edge, Part

_DELAY = "__delay__"


class Supply(Node):
    """Puts on its output ports what it was handed since the last tick."""

    def __init__(self) -> None:
        self.due: dict[str, tuple[Any, dict[str, Any]]] = {}

    def update(self) -> None:
        for name, content in self.due.items():
            port = getattr(self, name)
            port.data, port.meta = content
        self.due = {}


class Circuit:
    """Builds the nodes of a part, and ticks them with Timeflux's own scheduler.

    `given` are nodes that exist already, by id.
    """

    def __init__(self, part: Part, given: Mapping[str, Node] | None = None) -> None:
        self._delay = Supply()
        self.nodes: dict[str, Node] = {_DELAY: self._delay, **(given or {})}
        delayed = {f"line{number}": edge for number, edge in enumerate(part.feedback)}
        self._delayed = {f"o_{name}": edge.source for name, edge in delayed.items()}
        edges = [Edge(source=f"{_DELAY}:{name}", target=e.target) for name, e in delayed.items()]
        ids = [*self.nodes, *(node.id for node in part.nodes)]
        for edge in part.feedback:
            if edge.source.partition(":")[0] not in ids or "*" in edge.source:
                raise WorkerLoadError(f"The feedback source '{edge.source}' is no node's port.")
        graph = {
            "nodes": [{"id": name} for name in ids],
            "edges": [edge.model_dump() for edge in edges + part.edges],
        }
        try:
            path = Graph(graph).traverse()
        except networkx.NetworkXUnfeasible:
            raise WorkerLoadError("The edges form a loop. List one under `feedback`.") from None
        try:
            whole: dict[str, Any] = part.as_graph() | {"id": "App"}
            worker = Worker(whole)
            for node in whole["nodes"]:
                self.nodes[node["id"]] = worker._load_node(node, node["id"])
        except BaseException:
            self.terminate()
            raise
        self._scheduler = Scheduler(path, self.nodes, 0)

    def port(self, source: str) -> Port:
        """Return the output port that an edge would name as `node` or `node:port`."""
        node, _, name = source.partition(":")
        return getattr(self.nodes[node], f"o_{name}" if name else "o")

    def tick(self) -> None:
        """Update every node once."""
        self._scheduler.next()
        for name, source in self._delayed.items():
            port = self.port(source)
            if port.data is not None or port.meta:
                self._delay.due[name] = port.data, port.meta

    def terminate(self) -> None:
        """End every node, even if one fails to: the next may hold unsaved data."""
        for name, node in self.nodes.items():
            try:
                node.terminate()
            except Exception:
                logging.getLogger("timeflux").exception("Node '%s' failed to end", name)
