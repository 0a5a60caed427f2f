"""Cut the network under an inlet until the sender gives the connection up, and print what returns.

It takes the loopback interface down, so it runs only in a network namespace that has nothing else.
"""

import fcntl
import json
import socket
import struct
import sys
from pathlib import Path

import pylsl
from chains import Chain
from connector import outlet_of
from devices import EIGHT, Device, Sending, labelled
from waiting import wait_until

from timeflux_spatialssvep import clock
from timeflux_spatialssvep.nodes import LSLInlet

SET_FLAGS, UP = 0x8914, 0x1


def set_link(up):
    with socket.socket() as control:
        fcntl.ioctl(control, SET_FLAGS, struct.pack("16sH14x", b"lo", UP * up))


def main():
    Path("/proc/sys/net/ipv4/tcp_retries2").write_text("2")  # Give up in a second or two.
    set_link(True)
    markers = outlet_of("Stim", ["text"], 0, "Markers", "string")
    with Sending(Device("Amp", labelled(EIGHT))):
        chain = Chain(inlet := LSLInlet("Amp", markers="Stim"))
        plain = pylsl.StreamInlet(pylsl.resolve_byprop("name", "Amp", timeout=60)[0])
        wait_until(lambda: chain.tick().frames and markers.have_consumers())
        wait_until(lambda: plain.pull_chunk()[1])

        def has_given_up():
            markers.push_sample(["lost"])
            noticed = "'Stim'" in str(chain.tick().problems) and "'Amp'" in str(chain.problems)
            return noticed and not markers.have_consumers()

        set_link(False)
        wait_until(has_given_up, what="the outage")
        plain.pull_chunk(0, 100_000)
        set_link(True)
        restored = clock.now()

        def is_back():
            markers.push_sample(["back"])
            return chain.tick().times[-1] > restored and chain.said("back")

        wait_until(is_back, what="the EEG and the markers")
        steps = chain.times[1:] - chain.times[:-1]
        found = {"seconds": clock.now() - restored, "gaps": int((steps > 0.01).sum())}
        print(json.dumps(found | {"plain": len(plain.pull_chunk(1.0)[1])}))
        inlet.terminate()


if __name__ == "__main__":
    if Path("/proc/self/ns/net").readlink().name == sys.argv[1]:
        sys.exit("This is not a network namespace of its own.")
    main()
