"""Laws of Morisawa's plans for a robot that follows them perfectly, and walks in the simulator."""

import math
import random
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from biped_core.geometry.planar import heading
from biped_core.geometry.spatial import flat
from biped_core.messages.plan import feet_at, pendulum_at, zmp_at
from biped_core.profile.schema import with_settings
from biped_walk.evaluation.bench.pushes import pushed_walk
from biped_walk.evaluation.multibody import multibody_zmp, plans
from biped_walk.sim.scenario import Command, Ending, Scenario
from biped_walk.sim.trial import run_scenario

STOP, WALK = (0.0, 0.0, 0.0), (0.4, 0.0, 0.0)
FOOTHOLDS = (
    ("left", 0.2, 0.11, 0.0, 0.0),
    ("right", 0.55, -0.1, 0.0, 0.0),
    ("left", 0.6, 0.25, 0.0, 0.4),
    ("right", 0.9, 0.1, 0.0, 0.4),
    ("left", 0.814, 0.303, 0.0, 0.4),
)

velocity = st.tuples(st.floats(-0.5, 1.0), st.floats(-0.2, 0.2), st.floats(-0.6, 0.6))
commands = st.lists(
    st.tuples(st.just(STOP) | velocity, st.floats(0.01, 1.5)), min_size=2, max_size=4
)


def passing(profile, scenario):
    outcome = run_scenario(profile, scenario, method="morisawa")
    assert outcome.failures == []
    return outcome.trace


def off_support(robot, plan):
    """Return the ZMP from the middle of the one sole that bears it, in that sole's axes."""
    support = [foot for foot in feet_at(robot, plan, plan.time) if foot.phase < 0.0]
    if len(support) == 2:
        return 0j
    return (zmp_at(plan, plan.time) - flat(support[0].position)) * heading(-support[0].yaw)


def swings(played):
    """Return each swing as it was planned when it had lifted off."""
    flown = (p.swings[0] for p in played if p.swing_count and p.swings[0].lift_time <= p.time)
    return list({swing.lift_time: swing for swing in flown}.values())


@settings(max_examples=6)
@given(commands)
def test_each_plan_continues_the_last_keeps_to_the_sole_and_ends_at_rest(
    profile, robot, assert_ends_at_rest, route
):
    omega, area = (
        robot.masses.omega,
        1.05 * profile.other_sections["morisawa"].zmp_area * robot.body.sole_corner,
    )
    for old, new in pairwise(plans(profile, "morisawa", route)):
        before, after = (pendulum_at(plan, omega, new.time)[:2] for plan in (old, new))
        assert np.abs(np.subtract(after, before)).max() < 1e-8
        assert abs(zmp_at(new, new.time) - zmp_at(old, new.time)) < 1e-8
        zmp = off_support(robot, new)
        assert abs(zmp.real) < area.real
        assert abs(zmp.imag) < area.imag
        assert_ends_at_rest(new, after=5.0)


def test_the_pieces_of_a_plan_join_without_a_jump(profile, robot):
    *_, plan = plans(profile, "morisawa", [(WALK, 1.7), ((-0.3, 0.1, 0.3), 0.1)])
    for start in plan.pieces["start"][1 : plan.piece_count]:
        sides = start - 1e-9, start
        before, after = (pendulum_at(plan, robot.masses.omega, time)[:2] for time in sides)
        assert after == pytest.approx(before, abs=1e-6)
        assert zmp_at(plan, sides[1]) == pytest.approx(zmp_at(plan, sides[0]), abs=1e-6)


def test_the_multibody_zmp_follows_the_planned_one(profile):
    route = [(WALK, 2.5), ((-0.3, 0.1, 0.3), 2.5), (STOP, 2.5)]
    error = np.abs(multibody_zmp(profile, plans(profile, "morisawa", route)).error)
    assert error.mean() < 0.012
    assert error.max() < 0.05


def test_a_command_just_before_lift_off_changes_that_step_and_its_time(profile, robot):
    steady = swings(plans(profile, "morisawa", [((0.2, 0.0, 0.0), 2.5)]))[3]
    route = [((0.2, 0.0, 0.0), steady.lift_time - 3 * robot.gait.period), (WALK, 0.1)]
    changed = swings(plans(profile, "morisawa", route))[3]
    assert changed.lift_time == steady.lift_time
    assert changed.target.xy.real > steady.target.xy.real + 0.08
    assert changed.land_time > steady.land_time + 0.01


def test_a_change_whose_zmp_would_leave_its_area_is_cut_back(profile, robot):
    strides, peaks = [], []
    for area in (0.2, 1.0):
        changed = with_settings(profile, {"morisawa.zmp_area": area})
        played = list(plans(changed, "morisawa", [((0.1, 0.0, 0.0), 1.8), ((0.6, 0.0, 0.0), 0.8)]))
        *_, before, last = swings(played)
        strides.append((last.target.xy - before.target.xy).real)
        peaks.append(max(abs(off_support(robot, plan).real) for plan in played))
    assert peaks[0] == pytest.approx(0.2 * robot.body.sole_corner.real, rel=0.1)
    assert peaks[1] > 2 * peaks[0]
    assert strides[0] < strides[1] - 0.03


def test_it_walks_at_40_cm_s_within_2_s_also_from_mid_stop_and_stands_within_3_s(profile):
    told = [Command(0.5, WALK), Command(3.0, STOP), Command(4.2, WALK), Command(6.7, STOP)]
    trace = passing(profile, Scenario(duration=10.2, commands=told))
    for start in (0.5, 4.2):
        assert trace.velocity(start + 1.5, start + 2.5)[0] == pytest.approx(0.4, rel=0.05)
    assert trace.sway(9.7) < 0.005


def test_a_rough_hand_on_the_stick(profile):
    hand, time, told = random.Random(1), 0.0, [Command(8.0, STOP)]
    while time < 8.0:
        told.append(Command(time, tuple(hand.choice((-top, top)) for top in (0.3, 0.1, 0.3))))
        time += hand.uniform(0.05, 1.5)
    assert passing(profile, Scenario(duration=11.5, commands=told)).distance > 0.5


def test_it_follows_footholds(profile):
    end = Ending((0.857, 0.2015, 0.4), (0.02, 0.03))
    passing(
        profile,
        Scenario(duration=6.5, commands=[Command(0.0, footsteps=FOOTHOLDS)], expect_end=end),
    )


def test_a_list_that_is_cancelled_ends_on_its_next_foothold(profile):
    told = Command(0.0, footsteps=FOOTHOLDS), Command(1.3, STOP)
    end = Ending((0.375, 0.005, 0.0), (0.02, 0.03))
    passing(profile, Scenario(duration=4.5, commands=told, expect_end=end))


@pytest.mark.parametrize("direction", [0, 90])
def test_it_steps_to_catch_a_push_that_the_ankles_cannot_hold(profile, direction):
    trace = passing(profile, pushed_walk(40.0, math.radians(direction), None))
    assert math.hypot(*trace.end_pose[:2]) > 0.1
