"""One cycle of the generator: the feet and the ZMP prescribed anew, and the trunk solved."""

import math

from biped_core.jit import compiled, kernel
from biped_core.plan import Plan, pendulum_at, zmp_at
from biped_core.planar import heading
from biped_core.record import Record
from biped_core.records import LOOKAHEAD, Estimate, Footsteps, Limits, Progress
from biped_core.robot import Robot
from gait_planner.feedback import excess_dcm, followed_share, limit_lift_off, shift_box
from gait_planner.kang.desired_zmp import Knots, add_knot_levers, lay_knots, shift_knots
from gait_planner.kang.linkage import Linkage, reduce_robot
from gait_planner.kang.trunk import Problem, drive, find_mismatch, move_trunk, write_pieces
from gait_planner.levers import Levers, add_lever, pull
from gait_planner.schedule import Schedule, append_braking, catch_up, report, take_steps
from gait_planner.swings import choose_heights, lay_swings, sole_before

_SLACK = 1e-6  # [1/s] see `levers.py`


class Work(Record):
    """The generator's memory, and its room for work."""

    schedule: Schedule
    previous: Plan
    knots: Knots
    problem: Problem
    levers: Levers


class KangGenerator:
    """Seven bodies, whose trunk moves so that they have the desired ZMP."""

    def __init__(self, robot: Robot) -> None:
        self._robot, self._linkage = robot, reduce_robot(robot)
        self._work = Work.zeros()

    def narrow(self, limits: Limits) -> None:
        """Leave them: the trunk is solved for whatever steps the profile allows."""

    def begin(self) -> None:
        """See `Generator.begin`."""
        self._work = Work.zeros()

    def replan(
        self, estimate: Estimate, footsteps: Footsteps, plan: Plan, progress: Progress
    ) -> None:
        """See `Generator.replan`."""
        _replan(self._robot, self._linkage, self._work, estimate, footsteps, plan, progress)


@compiled
def _replan(
    robot: Robot,
    linkage: Linkage,
    work: Work,
    estimate: Estimate,
    footsteps: Footsteps,
    plan: Plan,
    progress: Progress,
) -> None:
    schedule, now, omega = work.schedule, estimate.time, robot.masses.omega
    work.previous = plan
    x, velocity, _ = pendulum_at(plan, omega, now)
    velocity += excess_dcm(robot, plan, estimate) * (omega * followed_share(robot))

    catch_up(schedule, work.previous, plan, now)
    limit_lift_off(robot, schedule, estimate, plan)
    if estimate.ready:
        take_steps(robot, schedule, footsteps, now)
    if schedule.endless:
        append_braking(robot, schedule)
    lay_swings(robot, schedule, plan)
    choose_heights(robot, schedule, work.previous, plan)

    _prescribe(robot, linkage, work, plan)
    for attempt in range(robot.kang.rounds):
        mismatch = find_mismatch(robot, linkage, (x, velocity), work.knots, work.problem)
        if attempt == 0 and _move_footholds(robot, work, plan, mismatch):
            _prescribe(robot, linkage, work, plan)
            mismatch = find_mismatch(robot, linkage, (x, velocity), work.knots, work.problem)
        add_knot_levers(robot, work.knots, work.levers)
        pull(work.levers, mismatch, _SLACK)
        shift_knots(work.levers, work.knots)
        move_trunk(robot, work.knots, work.problem)
    write_pieces(robot, linkage, x, work.knots, work.problem, plan)
    report(schedule, plan, estimate, progress)


@kernel
def _prescribe(robot: Robot, linkage: Linkage, work: Work, plan: Plan) -> None:
    lay_swings(robot, work.schedule, plan)
    lay_knots(robot, work.schedule, plan, zmp_at(work.previous, plan.time), work.knots)
    drive(robot, linkage, work.previous, plan, work.knots, work.problem)


@kernel
def _move_footholds(robot: Robot, work: Work, plan: Plan, mismatch: complex) -> bool:
    """Move them by what the ZMP cannot take of the `mismatch` [m]; return whether any has moved."""
    schedule, levers, settings = work.schedule, work.levers, robot.gait
    add_knot_levers(robot, work.knots, levers)
    first, moved = levers.count, False
    for index in range(min(schedule.count, LOOKAHEAD)):
        slot, swing = schedule.slots[index], plan.swings[index]
        forward = heading(sole_before(plan, 1 - swing.side, index).yaw)
        loaded = swing.land_time + 0.5 * slot.step.transfer_time
        weight = math.exp(-robot.masses.omega * (loaded - plan.time))
        box, gain = shift_box(robot, schedule, plan, index)[:2], weight / settings.step_cost
        add_lever(levers, index, forward, box, weight, gain, settings.step_dead_zone)
        mismatch += weight * forward * slot.shift
    pull(levers, mismatch, 1.0 / settings.rest_cost)
    for index in range(first, levers.count):
        slot, shift = schedule.slots[levers.items[index].owner], levers.items[index].value
        slot.shift, moved = shift, moved or shift != slot.shift
    return moved
