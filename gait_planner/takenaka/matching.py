"""Match a gait to the present DCM. The mismatch is that DCM less the one which the gait needs."""

import math
from typing import Annotated

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.messages.plan import MAX_SWINGS, Plan
from biped_core.model.robot import Robot
from gait_planner.common.adaptation import move_waypoints
from gait_planner.common.qp import TIGHT, Qp, solve_qp
from gait_planner.common.schedule import Schedule
from gait_planner.common.swings import plan_swings
from gait_planner.takenaka.desired_zmp import Waypoints, place_waypoints
from gait_planner.takenaka.pendulum import needed_dcm, sample_foot_masses
from gait_planner.takenaka.trapezoids import add_trapezoids, reset_waypoints

KEEP_NONE = -math.inf  # [s] as `keep_until`: every waypoint is corrected anew


class Work(Record):
    """The generator's state, and its scratch space."""

    schedule: Schedule
    kept: Schedule  # while another is tried
    zmp: complex  # [m] now, by the previous plan
    dcm: complex  # [m] now, by the previous plan and the sensors
    points: Waypoints
    qp: Qp
    shifts: Annotated[list[complex], MAX_SWINGS]  # [m] of the footholds, as last tried


@kernel
def build_gait(robot: Robot, work: Work, plan: Plan, keep_until: float, area: float) -> complex:
    """Plan the schedule's swings and ZMP, and return the mismatch [m], the paper's q_diff.

    The QP gets the trapezoids after `keep_until` [s], within the share `area` of the soles.
    """
    plan_swings(robot, work.schedule, plan)
    place_waypoints(robot, work.schedule, plan, work.zmp, work.points)
    reset_waypoints(work.points, keep_until)
    sample_foot_masses(robot, plan, work.points)
    mismatch = work.dcm - needed_dcm(robot, work.schedule, plan, work.points)
    add_trapezoids(robot, work.points, area, work.qp)
    return mismatch


@kernel
def match(robot: Robot, work: Work, plan: Plan, keep_until: float, area: float) -> complex:
    """Build the gait likewise, correct its ZMP, and return the QP's residual [m]."""
    mismatch = build_gait(robot, work, plan, keep_until, area)
    _, residual = solve_qp(work.qp, mismatch, TIGHT)
    move_waypoints(work.qp, work.points.items)
    return residual
