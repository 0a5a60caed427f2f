import pytest
from scheduling import Bench

from timeflux_spatialssvep.nodes import LocalPub, LocalSub, SelectChannels


@pytest.mark.parametrize(("topic", "port"), [(None, "pub:a_b"), ("a", "pub:b"), ("a_b", "pub")])
def test_every_event_arrives_once_and_in_order_from_the_first_tick(topic, port):
    nodes = {"pub": LocalPub(topic), "sub": LocalSub(["a_b"])}
    bench = Bench(f"lab > {port}", "sub:a_b > probe:events", **nodes)
    for labels in (["1", "2"], [], ["3"], []):
        bench.tick(*labels)
    assert [event.label for event in bench.probe.events] == ["1", "2", "3"]


def test_a_topic_matches_whole_and_one_that_nobody_publishes_is_named(caplog):
    nodes = {"pub": LocalPub(), "sub": LocalSub(["event"])}
    bench = Bench("lab > pub:events", "sub:event > probe:events", **nodes)
    for _ in range(3):
        bench.tick("marker")
    assert not bench.probe.events and caplog.text.count("an edge for the topic event.") == 1


def test_problems_need_no_edge():
    nodes = {"select": SelectChannels(["Cz"]), "sub": LocalSub(["problems"])}
    bench = Bench("eeg > select", "sub:problems > probe:events", **nodes)
    bench.play(0.5)
    assert "Cz" in bench.problems()
