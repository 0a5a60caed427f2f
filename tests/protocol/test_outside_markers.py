"""A lab's marker may have the name of one of our events."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scheduling import Bench

from timeflux_spatialssvep.nodes import Protocol
from timeflux_spatialssvep.protocol.vocabulary import REPORTS, RESERVED
from timeflux_spatialssvep.web.messages import EVENTS

OF_PAGES = {label for labels in EVENTS.values() for label in labels} - {"resync"}
LINKED = ("display", {"connected": True, "synced": True})


def bench_of(port="events", **options):
    protocol = Protocol("dial", **options)
    edges = "eeg > protocol", f"lab > protocol:{port}", "protocol:log > probe:events"
    return Bench(*edges, protocol=protocol), protocol


def test_all_that_a_page_can_send_is_reserved():
    assert OF_PAGES <= RESERVED


@pytest.mark.parametrize(
    ("port", "meta"), [("events_source", {"sender": "outside"}), ("markers", {}), ("events", {})]
)
def test_a_bare_marker_is_recorded_and_changes_nothing(port, meta):
    bench, protocol = bench_of(port, calibrated=True)
    # A stock decoder's `ready` has no data either, so only its sender tells it from a marker.
    labels = sorted(RESERVED - ({"ready", "trial_kept"} if port == "events" else set()))
    bench.play(1)
    before = protocol._session.view()
    bench.tick(*labels, "left", meta=meta)
    assert protocol._session.view() == before
    assert [each["label"] for each in bench.probe.said("note")] == labels
    assert bench.probe.said("left") == [{}]


def test_only_a_page_can_start_the_flicker_whatever_the_port():
    bench, _ = bench_of()
    bench.tick(LINKED, meta={"sender": "page"})
    bench.play(1, None, ("start", {"contrast": 1.0}))
    assert not bench.probe.said("cue")
    bench.tick("start", meta={"sender": "page"})
    bench.play(1, None, "stop", "pause", "recalibrate", ("participant", {"code": "x"}))
    assert len(bench.probe.said("cue")) == 1 and not bench.probe.said("trial_cancelled")
    assert not bench.probe.said("participant")


KEYS = sorted({"trial", "confidence", "seconds", "mode", *(k for r in REPORTS.values() for k in r)})
VALUES = st.sampled_from([None, 1, 0.5, "1", "use", "photodiode", [], ["1"], {}, True])


@pytest.mark.parametrize("follow", [False, True])
@given(
    st.lists(
        st.tuples(
            st.sampled_from(sorted(RESERVED)),
            st.dictionaries(st.sampled_from(KEYS), VALUES, min_size=len(KEYS) - 8),
        ),
        min_size=20,
        max_size=30,
    )
)
def test_no_marker_ends_the_run(follow, markers):
    bench, protocol = bench_of(follow=follow)
    bench.tick(LINKED, "start", meta={"sender": "page"})
    for marker in markers:
        bench.play(1 / 8, None, marker)
    protocol.terminate()
    assert len(bench.probe.events) >= len(markers) - sum(m[0] == "flicker_starts" for m in markers)
