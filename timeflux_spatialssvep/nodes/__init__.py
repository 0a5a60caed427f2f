"""Timeflux nodes. Each is imported on first use, so a graph loads only what it needs."""

import importlib
from typing import Any

_MODULES = {
    "App": "app",
    "LocalPub": "local",
    "LocalSub": "local",
    "LSLInlet": "lsl",
    "LSLOutlet": "lsl",
    "BioSemi": "biosemi",
    "Simulator": "simulator",
    "Replay": "replay",
    "Markers": "markers",
    "SelectChannels": "filters",
    "Downsample": "filters",
    "Bandpass": "filters",
    "Notch": "filters",
    "EpochOnMarker": "epoching",
    "RejectTrials": "rejection",
    "Calibration": "calibration",
    "CCAFilterBank": "chain",
    "LDA": "chain",
    "Decoder": "decoding",
    "Protocol": "protocol",
    "UI": "ui",
    "SignalQuality": "quality",
    "Recorder": "recorder",
    "OSCClient": "outputs",
    "HDF5Save": "outputs",
}

__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if _MODULES[name] == "lsl":
        from timeflux.core.exceptions import WorkerLoadError

        from ..streaming.liblsl import NoLSL, load_pylsl

        try:
            load_pylsl()
        except NoLSL as error:
            raise WorkerLoadError(str(error)) from None
    return getattr(importlib.import_module(f".{_MODULES[name]}", __name__), name)
