"""Small made-up EEG for the analyses' tests: noise, and a sinusoid whose phases tell the class."""

import numpy as np

from timeflux_spatialssvep.analysis import Trials
from timeflux_spatialssvep.channels import kind
from timeflux_spatialssvep.events import Event
from timeflux_spatialssvep.io import Recording

CHANNELS = ["O1", "O2", "Oz", "Pz", "P3", "P4"]


def toy_trials(labels="abc", each=10, gain=1.0, seed=0, channels=CHANNELS, frequencies=(15,)):
    """Return 1 s trials at 128 Hz, in shuffled rounds. `gain` may be one a channel or a class."""
    random = np.random.default_rng(seed)
    codes = np.concatenate([random.permutation(len(labels)) for _ in range(each)])
    epochs = random.normal(size=(len(codes), len(channels), 128))
    epochs += gain * _responses(len(labels), len(channels), frequencies, 128)[codes]
    names, groups = np.array(list(labels))[codes], np.arange(len(codes))
    return Trials(epochs, names, groups, list(channels), 128, list(frequencies), (0, 1))


def toy_recording(labels="abc", each=8, gain=1.0, seed=0, rate=128, mains=None, name="toy"):
    """Return another product's recording: 1 s of 15 Hz after each event, 1.5 s apart."""
    random = np.random.default_rng(seed)
    codes = np.concatenate([random.permutation(len(labels)) for _ in range(each)])
    times = np.arange(round((1.5 * len(codes) + 1) * rate)) / rate
    data = random.normal(size=(len(CHANNELS), len(times)))
    responses, events = gain * _responses(len(labels), len(CHANNELS), [15], rate), []
    for number, code in enumerate(codes):
        first = round((1 + 1.5 * number) * rate)
        data[:, first : first + rate] += responses[code]
        events.append(Event(times[first], labels[code], {}))
    if mains:
        data += 2 * np.sin(2 * np.pi * mains * times)
    kinds = list(map(kind, CHANNELS))
    return Recording(10 * data, times, rate, list(CHANNELS), kinds, events, name=name)


def _responses(classes, channels, frequencies, rate):
    phases = np.random.default_rng(1).uniform(0, 2 * np.pi, (classes, channels, 1))
    own = np.resize(frequencies, classes)[:, None, None]
    return np.cos(2 * np.pi * own * np.arange(rate) / rate + phases)
