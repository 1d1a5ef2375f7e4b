"""One cycle of the generator: the feet and the ZMP prescribed anew, and the trunk solved."""

from biped_core.compute.jit import compiled, kernel
from biped_core.compute.record import Record, as_row
from biped_core.messages.estimate import Estimate
from biped_core.messages.footsteps import LOOKAHEAD, Footsteps, Limits, Progress
from biped_core.messages.plan import Plan, pendulum_at, zmp_at
from biped_core.model.robot import Robot
from biped_core.plugins import Setup
from gait_planner.common.adaptation import (
    add_shift_variable,
    excess_dcm,
    followed_share,
    is_pushed,
    shift_box,
)
from gait_planner.common.qp import Qp, solve_qp
from gait_planner.common.schedule import Schedule, leave_list, report_progress
from gait_planner.common.swings import plan_swings, plan_walk
from gait_planner.kang.desired_zmp import (
    Waypoints,
    add_zmp_variables,
    place_waypoints,
    shift_waypoints,
)
from gait_planner.kang.linkage import Linkage, reduce_robot
from gait_planner.kang.settings import KangSettings
from gait_planner.kang.trunk import Problem, find_mismatch, move_trunk, pose_problem, write_pieces

_SLACK = 1e-6  # [1/s] see `qp.py`; the residual is a jump in the trunk's velocity


class Work(Record):
    """The generator's state, and its scratch space."""

    settings: KangSettings
    schedule: Schedule
    points: Waypoints
    problem: Problem
    qp: Qp


class KangGenerator:
    """Seven bodies, whose trunk moves so that they have the desired ZMP."""

    Settings = KangSettings

    def __init__(self, setup: Setup) -> None:
        self._robot, self._linkage = setup.robot, reduce_robot(setup.robot)
        self._settings = as_row(setup.settings)
        self.reset()

    def limit_commands(self, limits: Limits) -> None:
        """Leave them: the trunk is solved for whatever steps the profile allows."""

    def reset(self) -> None:
        """See `Generator.reset`."""
        self._work = Work.zeros()
        self._work.settings = self._settings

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
    """Until `write_pieces`, the plan's pieces are those of the last cycle, and serve as a guess."""
    omega = robot.masses.omega
    position, velocity, _ = pendulum_at(plan, omega, estimate.time)
    excess = excess_dcm(robot, plan, estimate)
    velocity += excess * (omega * followed_share(robot))
    pendulum = position, velocity

    if is_pushed(robot, estimate, excess):
        leave_list(robot, work.schedule)
    plan_walk(robot, work.schedule, estimate, footsteps, plan)
    _prescribe(robot, linkage, work, plan)
    for attempt in range(work.settings.rounds):
        mismatch = find_mismatch(robot, linkage, pendulum, work.points, work.problem)
        if attempt == 0 and _move_footholds(robot, work, plan, mismatch):
            plan_swings(robot, work.schedule, plan)
            _prescribe(robot, linkage, work, plan)
            mismatch = find_mismatch(robot, linkage, pendulum, work.points, work.problem)
        add_zmp_variables(robot, work.points, work.qp)
        solve_qp(work.qp, mismatch, _SLACK)
        shift_waypoints(work.qp, work.points)
        move_trunk(robot, work.points, work.problem)
    write_pieces(robot, linkage, position, work.points, work.problem, plan)
    report_progress(work.schedule, plan, estimate, progress)


@kernel
def _prescribe(robot: Robot, linkage: Linkage, work: Work, plan: Plan) -> None:
    """Place the ZMP over the plan's swings, and pose the trunk's problem for both."""
    place_waypoints(robot, work.schedule, plan, zmp_at(plan, plan.time), work.points)
    pose_problem(robot, linkage, plan, work.points, work.problem)


@kernel
def _move_footholds(robot: Robot, work: Work, plan: Plan, mismatch: complex) -> bool:
    """Move them by what the ZMP cannot take of the `mismatch` [m]; return whether any has moved."""
    schedule, qp = work.schedule, work.qp
    add_zmp_variables(robot, work.points, qp)
    first, moved = qp.count, False
    for index in range(min(schedule.count, LOOKAHEAD)):
        box, _ = shift_box(robot, schedule, plan, index)
        mismatch += add_shift_variable(robot, schedule, plan, index, box, qp)
    solve_qp(qp, mismatch, 1.0 / robot.gait.rest_cost)
    for index in range(first, qp.count):
        slot, shift = schedule.slots[qp.variables[index].owner], qp.variables[index].value
        moved = moved or shift != slot.shift
        slot.shift = shift
    return moved
