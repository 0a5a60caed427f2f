import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from timeflux_spatialssvep.streaming.lsl_time import follow
from timeflux_spatialssvep.streaming.sample_clock import SampleClock

RATE, SIZE = 512, 7


def run(seconds=12, ppm=0, jitter=0.002, bunched=False, lose=(), step=0, stall=0, size=SIZE):
    """Return the true times, the clock's and the clock. Steps and stalls come after 6 s."""
    rng, clock = np.random.default_rng(0), SampleClock(RATE)
    chunks = (5000 + np.arange(seconds * RATE // size * size) / RATE / (1 + ppm / 1e6)).reshape(
        -1, size
    )
    chunks, given = np.delete(chunks, list(lose), axis=0), []
    for chunk in chunks:
        sent = chunk[-1] + rng.exponential(jitter)
        sent = max(sent, 5006 + stall) if chunk[-1] > 5006 else sent
        stamps = sent - (0 if bunched else np.arange(size)[::-1] / RATE) + np.zeros(size)
        given.append(clock.push(stamps + step * (chunk[0] > 5006), sent + rng.uniform(0, 0.002)))
    return chunks.ravel(), np.concatenate([*given, clock.flush()]), clock


def breaks(times):
    return np.flatnonzero(np.abs(np.diff(times) * RATE - 1) > 0.5).tolist()


@pytest.mark.parametrize("bunched", [False, True])
@pytest.mark.parametrize("ppm", [0, 12, 1200, -1200])
def test_bunched_late_stamps_and_a_rate_that_is_off(ppm, bunched):
    true, times, clock = run(ppm=ppm, bunched=bunched)
    assert breaks(times) == []
    assert np.abs(times - true).max() < 0.002
    assert np.abs(times - true)[5 * RATE :].max() < 0.0004
    assert clock.rate == pytest.approx(RATE * (1 + ppm / 1e6), rel=5e-5)


def test_stamps_bunched_by_the_second():
    true, times, _ = run(30, ppm=300, bunched=True, size=RATE, jitter=0.0005)
    assert breaks(times) == [] and np.abs(times - true).max() < 0.003


@pytest.mark.parametrize("bunched", [False, True])
@pytest.mark.parametrize("lose", [(), (40,), (40, 41, 42)])
def test_chunks_half_a_second_apart(bunched, lose):
    jitter = 0.008  # With two true stamps a second, it cannot be averaged away.
    true, times, _ = run(40, 300, jitter, bunched, lose, size=RATE // 2)
    assert breaks(times) == breaks(true) and np.std((times - true)[5 * RATE :]) < jitter / 2


def test_heavy_jitter_is_no_damage():
    true, times, _ = run(30, jitter=0.015)
    assert breaks(times) == [] and np.std((times - true)[5 * RATE :]) < 0.0005


@pytest.mark.parametrize("stall", [0.05, 0.4, 2])
def test_a_stall_that_catches_up_is_no_damage(stall):
    true, times, _ = run(stall=stall)
    assert breaks(times) == [] and np.abs(times - true).max() < 0.001


@pytest.mark.parametrize("ppm", [0, 1200])
@pytest.mark.parametrize("lost", [1, 3, 200])
def test_lost_chunks_leave_a_gap_where_they_were(lost, ppm):
    true, times, _ = run(16, ppm, 0.001, lose=range(400, 400 + lost))
    assert breaks(times) == breaks(true) == [400 * SIZE - 1]
    assert np.abs(times - true)[4 * RATE :].max() < 0.0004


def test_one_lost_sample_of_a_well_stamped_stream():
    true, times, _ = run(jitter=0, size=1, lose=[2000])
    assert breaks(times) == [1999] and np.abs(times - true).max() < 1e-6


def test_losses_close_together():
    true, times, _ = run(jitter=0.0005, lose=[400, 410, 420])
    assert breaks(times) == breaks(true)


@pytest.mark.parametrize("step", [-3600, -5, -0.1, 0.1, 5, 3600])
def test_a_step_of_the_senders_clock_is_undone(step):
    true, times, _ = run(step=step, ppm=100)
    assert breaks(times) == [] and np.abs(times - true).max() < 0.001


def test_a_step_back_with_no_arrival_times_shows_as_damage():
    true = np.arange(8 * RATE) / RATE
    times = SampleClock(RATE).push(true - 0.2 * (true >= 4))
    assert (np.diff(times) > 0).all() and breaks(times)[0] == 4 * RATE - 1
    assert times[-1] == pytest.approx(true[-1] - 0.2, abs=1e-6)


def test_stamps_from_another_clock_are_timed_by_arrival():
    clock, true = SampleClock(RATE), np.arange(4 * RATE).reshape(-1, 8) / RATE
    times = np.concatenate([clock.push(chunk + 1.7e9, chunk[-1] + 0.001) for chunk in true])
    np.testing.assert_allclose(times, true.ravel() + 0.001, atol=1e-4)


def test_a_sender_that_gets_busier_is_no_damage():
    rng, clock = np.random.default_rng(0), SampleClock(2048)
    true = np.arange(27 * 900).reshape(-1, 27) / 2048
    late = rng.exponential(0.0001, 900) + 0.0015 * (np.arange(900) > 450)
    times = np.concatenate([clock.push(stamps) for stamps in true + late[:, None]])
    assert clock.jumps == 0 and len(times) == true.size


def test_a_noisy_offset_to_another_machine_is_followed_without_jumps():
    rng, clock, offset = np.random.default_rng(0), SampleClock(2048), np.inf
    for second in range(60):
        true = 77 + 50e-6 * second
        offset = follow(offset, true + rng.normal(0, 0.001))
        for stamps in (second + np.arange(2048) / 2048).reshape(-1, 128):
            clock.push(stamps + offset)
    assert clock.jumps == 0 and offset == pytest.approx(true, abs=0.001)


@given(st.lists(st.lists(st.floats(-50, 50) | st.just(np.nan), max_size=20), max_size=20))
def test_any_stamps_give_each_sample_one_increasing_time(pushes):
    clock = SampleClock(10)
    times = [clock.push(np.array(stamps, dtype=float), n) for n, stamps in enumerate(pushes)]
    times = np.concatenate([*times, clock.flush()])
    assert len(times) == sum(map(len, pushes))
    assert np.isfinite(times).all() and (np.diff(times) > 0).all()
