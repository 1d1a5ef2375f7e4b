"""Laws of the plans, for a robot that follows them perfectly."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from biped_core.geometry.planar import heading
from biped_core.geometry.spatial import GRAVITY, flat
from biped_core.messages.plan import feet_at, height_at, pendulum_at, zmp_at
from biped_core.messages.swing import swing_xy, swing_z
from biped_walk.evaluation import multibody

command = st.tuples(st.floats(-0.5, 1.0), st.floats(-0.15, 0.15), st.floats(-0.5, 0.5))
commands = st.lists(st.tuples(command, st.floats(0.1, 1.5)), min_size=2, max_size=4)


def plans(profile, route):
    return multibody.plans(profile, "takenaka", route)


def assert_continues(robot, old, new):
    before, after = (pendulum_at(plan, robot.masses.omega, new.time) for plan in (old, new))
    assert after[0] == pytest.approx(before[0], abs=1e-9)
    assert after[1] == pytest.approx(before[1], abs=1e-3)
    assert zmp_at(new, new.time) == pytest.approx(zmp_at(old, new.time), abs=1e-9)
    was, swing = old.swings[0], new.swings[0]
    if new.swing_count and was.lift_time == swing.lift_time <= new.time:
        for path in (swing_xy, swing_z):
            assert path(swing, new.time) == pytest.approx(path(was, new.time), abs=1e-6)


def assert_zmp_on_the_sole(robot, plan):
    support = [foot for foot in feet_at(robot, plan, plan.time) if foot.phase < 0.0]
    if len(support) == 1:
        from_centre = zmp_at(plan, plan.time) - flat(support[0].position)
        on_sole = from_centre * heading(-support[0].yaw)
        assert abs(on_sole.real) < robot.body.sole_corner.real
        assert abs(on_sole.imag) < robot.body.sole_corner.imag


@settings(max_examples=12)
@given(commands)
def test_each_plan_continues_the_last_keeps_to_the_sole_and_ends_at_rest(
    profile, robot, assert_ends_at_rest, route
):
    for old, new in pairwise(plans(profile, route)):
        assert_continues(robot, old, new)
        assert_zmp_on_the_sole(robot, new)
        assert_ends_at_rest(new)


@pytest.mark.parametrize("velocity", [(0.83, 0.0, 0.0), (0.3, 0.1, 0.4)])
def test_the_three_masses_have_no_moment_about_the_planned_zmp(profile, robot, velocity):
    masses, errors = robot.masses, []
    for plan in plans(profile, [(velocity, 4.0)]):
        x, _, acceleration = pendulum_at(plan, masses.omega, plan.time)
        height, _, rise = height_at(plan, plan.time)
        points = [(masses.pendulum_mass, x, height, acceleration, rise)]
        for foot in feet_at(robot, plan, plan.time):
            place = flat(foot.position), foot.position.z + masses.foot_height
            points.append((masses.foot_mass, *place, flat(foot.acceleration), foot.acceleration.z))
        moment = sum(m * (xy * (GRAVITY + az) - z * axy) for m, xy, z, axy, az in points)
        weight = sum(m * (GRAVITY + az) for m, *_, az in points)
        errors.append(abs(moment / weight - zmp_at(plan, plan.time)))
    assert np.mean(errors) < 0.002
