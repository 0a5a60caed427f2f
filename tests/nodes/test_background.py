import threading

from timeflux_spatialssvep.nodes._background import give_way, in_background


def test_the_graph_gives_way_to_a_job_but_is_not_held_by_it(monkeypatch):
    release, before = threading.Event(), set(threading.enumerate())
    job = in_background(release.wait)
    ours = set(threading.enumerate()) - before
    monkeypatch.setattr(threading, "enumerate", lambda: ours)  # Not those that other tests left.
    give_way(0.01)
    assert not job.done()
    release.set()
    give_way(300)
    assert job.done()
