import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balance_controller.supervision.clock import SensorClock
from biped_core.profile.settings import SafetySettings

SAFETY = SafetySettings()


def run(stamps):
    clock, times = SensorClock(SAFETY), []
    for stamp in stamps:
        clock.advance(stamp)
        times.append(clock.now)
    return clock, np.array(times)


@given(st.lists(st.floats() | st.floats(-0.2, 0.2), min_size=1, max_size=20))
def test_time_never_goes_back_or_jumps(shifts):
    stamps = 0.001 * np.arange(300)
    stamps[100 : 100 + len(shifts)] += shifts
    steps = np.diff(run(stamps.tolist())[1])
    assert ((steps >= 0.0) & (steps < 1.0 / SAFETY.min_rate)).all()


@pytest.mark.parametrize("shift", [0.01, 0.05, 0.09, 5.0, -0.09, math.nan])
def test_one_stray_stamp_costs_no_time_and_is_no_loss(shift):
    stamps = 0.001 * np.arange(200)
    clock, times = run(stamps + np.where(np.arange(200) == 100, shift, 0.0))
    assert np.abs(times - stamps).max() < 0.0011
    assert (clock.fault, clock.loss) == ("", pytest.approx(0.0, abs=0.005))


@pytest.mark.parametrize("stall", [10, 30, 90])
def test_a_stall_is_made_up_for_as_far_as_max_lag(stall):
    stamps = 0.001 * np.delete(np.arange(1000), range(100, 100 + stall))
    _, times = run(stamps)
    assert np.diff(times).max() <= 0.001 * SAFETY.catch_up + 1e-9
    if stall <= 1000 * SAFETY.max_lag:
        assert times[-1] == pytest.approx(stamps[-1])
    else:
        assert times[-1] - times[-101] == pytest.approx(0.1)


@pytest.mark.parametrize("period", [0.001, 0.002, 0.005])
def test_the_loss_is_the_share_of_the_time_in_gaps(period):
    milliseconds = np.arange(0, 4000, round(1000 * period))
    clock, _ = run(0.001 * milliseconds[milliseconds % 50 < 30])
    assert (clock.period, clock.loss) == pytest.approx((period, 0.4), rel=0.15)
