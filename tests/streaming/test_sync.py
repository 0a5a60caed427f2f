import numpy as np
import pytest

from timeflux_spatialssvep.streaming.sync import ClockSync


def trips(sync, page, start, stop, delays=(0.005, 0.08), seed=0):
    """Ping 20 times a second, and return the error of the estimate once a second."""
    rng, errors = np.random.default_rng(seed), []
    for number, sent in enumerate(1.8e9 + np.arange(start, stop, 0.05)):
        out, back = rng.uniform(*delays, 2)
        sync.add(sent, page(sent + out - 1.8e9), sent + out + back)
        if sync.ready and number % 20 == 0:
            errors.append(sync.to_host(page(sent - 1.8e9)) - sent)
    return np.array(errors)


@pytest.mark.parametrize("ppm", [0, 100, -300])
def test_offset_and_drift_are_found_through_a_slow_link(ppm):
    sync = ClockSync()
    errors = trips(sync, lambda t: 300 + t * (1 + ppm * 1e-6), 0, 150)
    assert len(errors) > 140
    assert np.sqrt(np.mean(errors**2)) < 0.0005
    assert -1e6 * sync.fit.drift == pytest.approx(ppm, abs=10)


def test_a_fast_link_is_ready_within_two_seconds():
    sync = ClockSync()
    errors = trips(sync, lambda t: t, 0, 2.1, (0.0002, 0.002))
    assert len(errors) and np.abs(errors).max() < 0.0003


@pytest.mark.parametrize("jump", [-600, -0.2, 0.2, 600])
def test_a_clock_that_jumps_is_measured_again(jump):
    sync = ClockSync()
    trips(sync, lambda t: t, 0, 30)
    trips(sync, lambda t: t + jump, 30, 30.1)
    assert not sync.ready
    assert np.abs(trips(sync, lambda t: t + jump, 30.1, 60)).max() < 0.003


@pytest.mark.parametrize("step", [0.001, 0.1])
def test_a_coarse_clock_is_no_jump_and_its_error_is_admitted(step):
    sync = ClockSync()
    sync.resolution = step
    errors = trips(sync, lambda t: t // step * step, 0, 30, (0.001, 0.005))
    assert len(errors) > 20
    assert errors.std() < 3 * sync.fit.error < 2 * step
