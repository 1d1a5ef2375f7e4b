import itertools
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from biped_core.geometry.planar import heading
from biped_core.messages.commands import PadCommand
from biped_core.messages.footsteps import Progress
from biped_core.motion.reach import outward
from biped_walk import BipedError, Footstep
from step_planner.footholds import MOST_STEPS
from step_planner.messages import listed_rows
from step_planner.planner import StepPlanner

speeds = st.floats(allow_nan=False, allow_infinity=False) | st.floats(-1.0, 1.0)
commands = st.tuples(speeds, speeds, speeds)


def standing(robot, time=0.0):
    progress = Progress.zeros()
    progress.time, progress.ready, progress.standing = time, True, True
    for side in range(2):
        progress.soles[side].xy = 0.5j * outward(side) * robot.stance.width
    return progress


def first_velocity(planner, robot, time):
    planner.update(standing(robot, time))
    return planner.footsteps.steps[0].velocity.linear if planner.footsteps.count else 0.0


def pad(robot, linear, valid_for=0.3):
    command = PadCommand.zeros()
    command.valid_for, command.velocity.linear = valid_for, linear
    return command


@given(st.lists(commands, min_size=1, max_size=30))
def test_any_commands_give_steps_within_reach_and_acceleration(robot, sequence):
    planner, progress, corner = StepPlanner(robot), standing(robot), robot.body.sole_corner
    for command in sequence:
        planner.set_velocity(*command)
        planner.update(progress)
        if planner.footsteps.count == 0:
            continue
        step = planner.footsteps.steps[0]
        corners = [corner, -corner, corner.conjugate(), -corner.conjugate()]
        outline = [step.offset.xy + heading(step.offset.yaw) * point for point in corners]
        gap = min(outward(step.side) * point.imag for point in outline) - corner.imag
        assert gap >= robot.stance.foot_gap - 1e-9
        assert abs(step.offset.xy.real) <= robot.stance.max_length
        change = abs(step.velocity.linear - progress.last.velocity.linear)
        assert change <= robot.steps.acceleration * robot.steps.slow_step_time + 1e-9
        progress.last, progress.next_side, progress.standing = step, 1 - step.side, False


def test_a_new_command_changes_the_very_next_step(robot):
    planner = StepPlanner(robot)
    planner.set_velocity(0.1, 0.0, 0.0)
    assert first_velocity(planner, robot, 0.0) == 0.1
    planner.set_velocity(-0.1, 0.0, 0.0)
    assert first_velocity(planner, robot, 0.005) == -0.1


def test_a_velocity_expires_on_sensor_time_from_its_receipt(robot):
    planner = StepPlanner(robot)
    planner.update(standing(robot, 7.0))
    planner.set_velocity(0.1, 0.0, 0.0, timeout=0.4)
    assert [first_velocity(planner, robot, time) for time in (7.0, 7.39, 7.41)] == [0.1, 0.1, 0.0]


def test_a_held_pad_overrides_until_it_is_released(robot):
    planner = StepPlanner(robot)
    planner.set_velocity(0.1, 0.0, 0.0)
    planner.update(standing(robot, 1.0))
    planner.set_pad(pad(robot, -0.1))
    assert first_velocity(planner, robot, 1.0) == -0.1
    planner.set_pad(pad(robot, 0.0, valid_for=0.0))
    assert first_velocity(planner, robot, 1.005) == 0.1


def test_a_velocity_sent_while_the_gait_planner_was_away_is_not_walked_later(robot):
    planner = StepPlanner(robot)
    planner.update(standing(robot, 7.0))
    planner.set_velocity(0.1, 0.0, 0.0, timeout=0.4)
    planner.set_pad(pad(robot, 0.1))
    assert first_velocity(planner, robot, 9.0) == 0.0


def test_a_stick_held_through_a_halt_counts_only_once_it_is_released(robot):
    planner, halted = StepPlanner(robot), standing(robot)
    halted.halted = True
    planner.set_pad(pad(robot, 0.1))
    planner.update(halted)
    planner.set_pad(pad(robot, 0.1))
    assert first_velocity(planner, robot, 0.005) == 0.0
    assert "release it" in planner.intent.reason
    planner.set_pad(pad(robot, 0.0, valid_for=0.0))
    planner.set_pad(pad(robot, 0.1))
    assert first_velocity(planner, robot, 0.01) == 0.1


def test_the_pad_cancels_a_goal_for_good(robot):
    planner = StepPlanner(robot)
    planner.walk_to(2.0, 0.0, 0.0)
    planner.set_pad(pad(robot, 0.0))
    assert [first_velocity(planner, robot, time) for time in (0.0, 1.0)] == [0.0, 0.0]
    assert (planner.status.state, planner.status.reason) == ("cancelled", "the gamepad took over")


@pytest.mark.parametrize("bad", [math.nan, math.inf, None, "0.1", 1j, 10**400])
def test_a_bad_command_is_named_and_the_last_one_holds(robot, bad):
    planner = StepPlanner(robot)
    planner.set_velocity(0.1, 0.0, 0.0)
    with pytest.raises(BipedError, match=r"vy is .* finite number"):
        planner.set_velocity(0.0, bad, 0.0)
    with pytest.raises(BipedError, match=r"yaw is .* finite number"):
        planner.walk_to(0.0, 0.0, bad)
    assert first_velocity(planner, robot, 0.0) == 0.1


@pytest.mark.parametrize(
    ("step", "limit"),
    [
        (Footstep("right", 1.2, -0.1), "max_list_length"),
        (Footstep("right", 0.2, -0.7), "max_list_width"),
        (Footstep("right", 0.2, -0.1, z=0.5), "max_rise"),
        (Footstep("right", 0.2, -0.1, yaw=-1.5), "max_list_turn"),
        (Footstep("right", 0.2, 0.08), "foot_gap"),
        (Footstep("right", math.nan, -0.1), "finite"),
        (Footstep("right", 0.2, -0.1, yaw=math.tau * 1e12), "finite"),
        (Footstep("right", 0.2, "-0.1"), "finite"),
        (Footstep("right", 10**400, -0.1), "finite"),
        (Footstep("up", 0.2, -0.1), "left"),
    ],
)
def test_a_list_is_refused_before_its_first_step_with_the_step_and_limit(robot, step, limit):
    planner = StepPlanner(robot)
    with pytest.raises(BipedError, match=f"step 1 .*{limit}"):
        planner.follow([Footstep("left", 0.2, 0.1), step])
    planner.update(standing(robot))
    assert planner.footsteps.count == 0


def test_a_huge_goal_is_refused_and_the_task_keeps_its_id(robot):
    planner = StepPlanner(robot)
    planner.walk_to(1.0, 0.0, 0.0)
    with pytest.raises(BipedError, match=r"x is 1.7e\+308.* to 1e\+06"):
        planner.walk_to(1.7e308, 1.7e308, 0)
    planner.update(standing(robot))
    assert (planner.status.state, planner.status.id) == ("active", 1)
    planner.walk_to(1.0, 0.0, 0.0)
    planner.set_velocity(0.0, 0.0, 0.0)
    assert (planner.status.state, planner.status.id) == ("cancelled", 2)


def test_a_list_may_be_long_but_not_endless(robot):
    planner = StepPlanner(robot)
    steps = itertools.cycle([Footstep("left", 0.0, 0.11), Footstep("right", 0.0, -0.11)])
    planner.follow(itertools.islice(steps, MOST_STEPS))
    with pytest.raises(BipedError, match="more than 10000 steps"):
        planner.follow(steps)
    with pytest.raises(BipedError, match="more than 10000 steps"):
        listed_rows([0.0, 0.0, 0.11, 0.0, 0.0] * 100_000)


@pytest.mark.parametrize("mirror", [1, -1])
def test_a_swing_through_the_other_sole_is_refused_in_a_list_and_at_its_start(robot, mirror):
    sides = ("left", "right")[::mirror]
    places = (-0.385, 0.261, 0.58), (-0.601, -0.111, 1.114), (-0.917, -0.385, 0.938)
    steps = [
        Footstep(sides[k % 2], x, mirror * y, 0.0, mirror * yaw)
        for k, (x, y, yaw) in enumerate(places)
    ]
    planner, progress = StepPlanner(robot), standing(robot)
    with pytest.raises(BipedError, match=r"swings its sole 0.0\d+ m into the other"):
        planner.follow(steps)

    for step in steps[:2]:
        sole = progress.soles[("left", "right").index(step.side)]
        sole.xy, sole.yaw = complex(step.x, step.y), step.yaw
    progress.standing = False
    planner.update(progress)
    planner.follow(steps[2:])
    progress.standing = True
    planner.update(progress)
    assert (planner.status.state, planner.footsteps.count) == ("refused", 0)
    assert "step 0" in planner.status.reason


def test_a_task_that_makes_no_headway_fails(robot):
    planner = StepPlanner(robot)
    planner.walk_to(0.0, 0.0, 0.0)
    states = []
    for time in (0.0, 20.0, 30.0):
        planner.update(standing(robot, time))  # there, but never still
        states.append(planner.status.state)
    assert states == ["active", "active", "failed"]
    assert "no rest" in planner.intent.reason


def test_a_leap_that_lands_far_off_has_failed(robot):
    planner, progress = StepPlanner(robot), standing(robot)
    limits = progress.limits
    limits.known, limits.steps, limits.jump = True, robot.steps, [0.1, 0.3]
    planner.update(progress)
    planner.jump(0.2)
    planner.update(progress)
    progress.leaps, progress.still = 1, True
    progress.soles["xy"] += 0.4
    planner.update(progress)
    assert (planner.status.state, planner.status.distance) == ("failed", pytest.approx(0.4))


@pytest.mark.parametrize(
    ("reached", "reason"), [(0.2, "0.100 m below its foothold"), (-0.6, "not level")]
)
def test_a_list_that_ends_on_another_level_has_failed(robot, reached, reason):
    planner, progress = StepPlanner(robot), standing(robot)
    planner.follow([Footstep("left", 0.2, 0.11, 0.1), Footstep("right", 0.2, -0.11, 0.1)])
    planner.update(progress)
    progress.taken, progress.last, progress.still = 2, planner.footsteps.steps[1], True
    progress.soles["xy"] += reached
    progress.soles["z"] -= 0.1 * (reached < 0.0)
    planner.update(progress)
    assert planner.status.state == "failed"
    assert reason in planner.intent.reason
