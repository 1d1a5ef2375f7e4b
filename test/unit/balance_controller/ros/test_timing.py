import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balance_controller.ros.timing import Loss, loss_by_cycles, loss_by_stamps, timing_warning

COUNT = 2000


def kept(random, share, burst):
    """Which samples arrive, if that share is lost in runs of `burst`."""
    arrives = np.repeat(random.random(COUNT // burst) >= share, burst)
    arrives[[0, -1]] = True
    return arrives


@given(
    seed=st.integers(0, 1000),
    rate=st.sampled_from([200, 500, 1000, 2000]),
    share=st.floats(0.0, 0.6),
    burst=st.sampled_from([1, 2, 20]),
    jitter=st.floats(0.0, 0.15),
)
def test_stamps_give_the_share_that_was_lost(seed, rate, share, burst, jitter):
    random = np.random.default_rng(seed)
    stamps = 1.79e9 + (np.arange(COUNT) + random.uniform(-jitter, jitter, COUNT)) / rate
    arrives = kept(random, share, burst)
    loss = loss_by_stamps(np.diff(stamps[arrives]))
    assert loss.share == pytest.approx(1.0 - arrives.mean(), abs=0.01)


@pytest.mark.parametrize("late", [0.8e-3, 1e-3])
def test_a_late_stamp_is_no_loss(late):
    stamps = np.arange(COUNT) * 1e-3
    stamps[2::5] += late
    stamps = stamps.round(6)
    assert loss_by_stamps(np.diff(stamps)) == Loss(0, COUNT - 1)


def test_a_jump_of_the_clock_is_no_loss_and_no_stamps_tell_nothing():
    assert loss_by_stamps([1e-3, 3600.0, 1e-3, -7200.0, 1e-3]).share == 0.0
    assert math.isnan(loss_by_stamps(np.zeros(100)).share)


@given(st.integers(0, 1000), st.floats(0.0, 0.95))
def test_cycle_numbers_give_the_exact_count(seed, share):
    arrives = kept(np.random.default_rng(seed), share, 1)
    numbers = np.append(np.flatnonzero(arrives), 1)  # and then it is loaded anew
    assert loss_by_cycles(np.diff(numbers)).lost == (~arrives).sum()


def test_a_warning_names_the_sensor_and_the_remedy():
    losses = {"joints": Loss(1, 999), "imu": Loss(160, 840), "left_foot": Loss()}
    warning = timing_warning(losses, math.nan, 0.01)
    assert "imu 16.0 %" in warning
    assert "joints" not in warning
    assert "priority:=" in warning
    assert "56 ms" in timing_warning({}, 0.056, 0.01)
    assert not timing_warning({"joints": Loss(1, 999)}, 0.002, 0.01)
