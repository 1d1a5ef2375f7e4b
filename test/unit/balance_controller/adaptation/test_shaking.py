import math

import numpy as np
import pytest

from balance_controller.adaptation.shaking import Shaking, watch_shaking
from balance_controller.interfaces import Measurement

NOISE = np.random.default_rng(1).normal(0.0, 0.015, 1000)  # [of the weight]


@pytest.fixture
def back_off(robot, reference):
    """Give the back-off after a time in which a share of the weight goes from foot to foot."""
    shaking, measurement, weight = Shaking.zeros(), Measurement.zeros(), 9.81 * robot.body.mass

    def run(share, seconds=1.0):
        for tick in range(round(1000 * seconds)):
            left = weight * (0.5 + share(0.001 * tick))
            measurement.soles[0].load, measurement.soles[1].load = left, weight - left
            watch_shaking(robot, shaking, measurement, reference)
            reference.dt = 0.001
        return reference.back_off

    return run


@pytest.mark.parametrize("hertz", [4, 12, 40, 150])
def test_an_oscillation_that_lasts_backs_the_gains_off_but_never_to_nothing(back_off, hertz):
    assert 0.3 < back_off(lambda time: 0.15 * math.sin(math.tau * hertz * time)) < 1.0


@pytest.mark.parametrize(
    "share",
    [
        lambda time: 0.5 * math.exp(-8.0 * time) * math.sin(math.tau * 10 * time),
        lambda time: 0.5 * math.sin(math.tau * 1.2 * time),
        lambda time: NOISE[round(1e3 * time)],
    ],
    ids=["ringing", "swaying", "noise"],
)
def test_what_is_no_instability_leaves_them(back_off, share):
    assert back_off(share) == 0.0


def test_they_come_back_in_a_walk_and_not_in_a_stand(back_off, reference):
    back_off(lambda time: 0.15 * math.sin(math.tau * 5 * time))
    kept = 1.0 - back_off(lambda _: 0.0)
    assert 1.0 - back_off(lambda _: 0.0) == kept < 0.7
    reference.now.feet[0].phase = 0.5
    assert kept < 1.0 - back_off(lambda _: 0.0) < 1.05 * kept


def test_they_begin_low_unless_the_robot_begins_off_balance(back_off, robot, reference):
    assert back_off(lambda _: 0.0, 0.001) > 0.9
    assert back_off(lambda _: 0.0, 0.3) == 0.0
    leaning, reference.dt = Measurement.zeros(), 0.0
    leaning.first_moment[0] = 0.08 * robot.body.mass
    watch_shaking(robot, Shaking.zeros(), leaning, reference)
    assert reference.back_off == 0.0
