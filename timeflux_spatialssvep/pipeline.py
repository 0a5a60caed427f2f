"""The nodes that a signal passes through, read off a Timeflux graph. Nothing here runs them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

NODES = "timeflux_spatialssvep.nodes"

Node = Mapping[str, Any]
Graph = Mapping[str, Any]

_EPOCHING = ("EpochOnMarker", "Samples", "Epoch")
DECODING = ("CCAFilterBank", "LDA", "Decoder", "Pipeline")
_TRAINED = ("Calibration", *DECODING)


def own_class(node: Node) -> str | None:
    """Return a node's class, if it is one of this plugin's."""
    module = str(node.get("module"))
    return node.get("class") if module == NODES or module.startswith(f"{NODES}.") else None


def params_of(graphs: Sequence[Graph], name: str) -> dict[str, Any] | None:
    """Return the parameters of the first node of this class of ours, if there is one."""
    found = (node for graph in graphs for node in graph["nodes"] if own_class(node) == name)
    return next((dict(node.get("params") or {}) for node in found), None)


def upstream(graph: Graph, name: str) -> list[Node]:
    """Return the nodes between the source and this one, in the order of the signal."""
    nodes, path = {node["id"]: node for node in graph["nodes"]}, list[Node]()
    while source := _feeder(graph, name):
        name = source.partition(":")[0]
        if name in nodes and _feeder(graph, name) and own_class(nodes[name]) != "BioSemi":
            path.insert(0, nodes[name])
    return path


def beside(graph: Graph, name: str) -> list[Node] | None:
    """Return the nodes that cut and decode the signal which also goes to this one, if any do."""
    paths = _paths(graph, [_feeder(graph, name)])
    cutting = [path for path in paths if any(node["class"] in _EPOCHING for node in path)]
    return max(cutting, key=lambda path: sum(n["class"] in _TRAINED for n in path), default=None)


def describe(node: Node) -> str:
    """Name a node and its values in a message."""
    name = own_class(node) or f"{node.get('module')}.{node.get('class')}"
    params = node.get("params") or {}
    values = ", ".join(f"{k}={_show(params[k])}" for k in sorted(params) if params[k] is not None)
    return f"{name}({values})"


def short_name(node: Node) -> str:
    """Name a node by its class or, if it runs a lab's own steps, by theirs."""
    steps = (node.get("params") or {}).get("steps") or [node]
    return " + ".join(str(step.get("class")) for step in steps)


def _show(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_show, value))}]"
    if isinstance(value, Mapping) and "class" in value:
        return describe({**value, "params": value.get("args")})
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _feeder(graph: Graph, name: str) -> str | None:
    sources = [edge["source"] for edge in graph.get("edges", ()) if edge["target"] == name]
    return sources[-1] if sources else None


def _paths(graph: Graph, sources: Sequence[str | None]) -> Iterator[list[Node]]:
    fed = {edge["target"] for edge in graph.get("edges", ()) if edge["source"] in sources}
    for node in graph["nodes"]:
        name = node["id"]
        if name in fed or f"{name}:training" in fed:
            onward = list(_paths(graph, [name, f"{name}:*", f"{name}:0"]))
            yield from ([node, *path] for path in onward or [[]])
