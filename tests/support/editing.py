"""Copies of plain graphs, edited as a lab would edit them."""

import yaml
from waiting import free_port, two_free_ports


def read_graphs(path):
    return yaml.safe_load(path.read_text(encoding="utf-8"))["graphs"]


def write_graphs(graphs, folder):
    path = folder / "edited.yaml"
    path.write_text(yaml.safe_dump({"graphs": graphs}), encoding="utf-8")
    return path


def set_params(graphs, **classes):
    """Change the parameters of every node of each of these classes."""
    for node in (node for graph in graphs for node in graph["nodes"]):
        if node["class"] in classes:
            node["params"] = node.get("params", {}) | classes[node["class"]]


def replace_node(graphs, node):
    [nodes] = [g["nodes"] for g in graphs if node["id"] in (each["id"] for each in g["nodes"])]
    nodes[:] = [node if each["id"] == node["id"] else each for each in nodes]


def use_free_ports(graphs):
    """Move the pages and any broker, so that tests can run side by side. Return the pages' port."""
    port, broker = free_port(), two_free_ports()
    into, out_of = (f"tcp://127.0.0.1:{each}" for each in (broker, broker + 1))
    set_params(graphs, UI={"port": port}, Broker={"address_in": into, "address_out": out_of})
    set_params(graphs, Pub={"address": into}, Sub={"address": out_of})
    return port
