"""What the step planner reports of a disturbed robot, against the simulator's truth."""

import pytest

from biped_core.profile.schema import with_settings
from biped_walk import Footstep
from biped_walk.evaluation.bench.pushes import LINGER, pushed_list
from biped_walk.sim.trial import run_scenario

TWO_STEPS = [Footstep("left", 0.2, 0.11), Footstep("right", 0.2, -0.11)]


def shove(walk, impulse):
    walk.simulator.push(10.0 * impulse)
    walk.run(0.1)
    walk.simulator.push(0j)


def finish(walk):
    """Run until the task ends. Return the trace of a second more, and the time of that end."""
    while walk.walker.task.state == "active":
        walk.run(0.05)
    end = walk.simulator.time
    return walk.run(1.0), end


@pytest.mark.parametrize(("impulse", "at"), [(45, 2.05), (45j, 2.3)])
def test_a_shoved_list_is_done_only_at_rest_on_its_footholds(walk, impulse, at):
    walk.walker.follow(TWO_STEPS)
    walk.run(at)
    shove(walk, impulse)
    trace, end = finish(walk)
    assert (walk.walker.task.state, walk.walker.task.steps) == ("done", 2)
    assert trace.com.real.max() > 0.4 or trace.com.imag.max() > 0.2
    assert trace.failures() == []
    assert trace.sway(end) < 0.005
    assert trace.end_pose == pytest.approx((0.2, 0.0, 0.0), abs=0.04)


def test_a_goal_is_not_done_by_a_robot_that_is_about_to_fall(walk):
    walk.run(1.0)
    walk.simulator.push(2000j)
    walk.run(0.03)
    walk.walker.walk_to(0.0, 0.0, 0.0)
    assert finish(walk)[0].fell
    assert walk.walker.task.state != "done"


@pytest.mark.parametrize(("direction", "phase"), [(0, 0.1), (90, 0.3), (180, 0.5)])
def test_with_the_option_a_list_takes_55_newton_seconds_and_is_rejoined(profile, direction, phase):
    profile = with_settings(profile, {"steps.step_off": 1})
    scenario = pushed_list(profile, 55.0, direction, phase)
    outcome = run_scenario(profile, scenario, linger=LINGER)
    assert (outcome.failures, outcome.task.state, outcome.task.steps) == ([], "done", 6)


def test_by_default_a_pushed_list_keeps_to_its_footholds(profile):
    scenario = pushed_list(profile, 25.0, 80, 0.25)
    outcome = run_scenario(profile, scenario, linger=LINGER)
    assert (outcome.failures, outcome.task.state) == ([], "done")
    for sole, side in zip(outcome.trace.soles, (1, -1), strict=True):
        assert sole.xy.imag == pytest.approx(0.11 * side, abs=0.03)


def test_a_robot_that_is_pulled_along_says_so_until_its_next_command(walk):
    walk.run(1.0)
    walk.simulator.push(90.0)
    walk.run(4.5)
    assert str(walk.walker.state).startswith("stopping: the robot kept stepping")
    walk.walker.set_velocity(0.0, 0.0, 0.0)
    walk.run(4.0)
    assert str(walk.walker.state).startswith("standing: the robot kept stepping")
    walk.walker.set_velocity(0.1, 0.0, 0.0)
    walk.run(0.1)
    assert walk.walker.state == ("walking", "")


def test_a_velocity_that_it_strays_from_counts_no_more_until_it_is_given_afresh(walk):
    def stream(sensors):
        walk.walker.set_velocity(0.3, 0.0, 0.0)
        return sensors

    walk.run(2.0, stream)
    walk.simulator.push(90.0)
    walk.run(9.0, stream)
    assert str(walk.walker.state).startswith("standing: the robot strayed")
    walk.run(0.5)
    walk.run(0.1, stream)
    assert walk.walker.state == ("walking", "")


def test_a_single_push_is_no_straying(walk):
    walk.run(1.0)
    shove(walk, 65j)
    assert walk.run(4.0).distance > 0.5
    assert walk.walker.state == ("standing", "")
