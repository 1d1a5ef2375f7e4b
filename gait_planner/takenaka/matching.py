"""Match a gait to the present DCM. The mismatch is that DCM less the one which the gait needs."""

import math
from typing import Annotated

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.messages.plan import MAX_SWINGS, Plan
from biped_core.model.robot import Robot
from gait_planner.knots import move_knots
from gait_planner.levers import TIGHT, Levers, pull
from gait_planner.schedule import Schedule
from gait_planner.swings import lay_swings
from gait_planner.takenaka.desired_zmp import Knots, lay_knots
from gait_planner.takenaka.pendulum import needed_dcm, weigh_feet
from gait_planner.takenaka.trapezoids import add_trapezoids, reset_knots

KEEP_NONE = -math.inf  # [s] as `keep_until`: every knot is corrected anew


class Work(Record):
    """The generator's memory, and its room for work."""

    schedule: Schedule
    kept: Schedule  # while another is tried
    zmp: complex  # [m] now, by the previous plan
    dcm: complex  # [m] now, by the previous plan and the sensors
    knots: Knots
    levers: Levers
    shifts: Annotated[list[complex], MAX_SWINGS]  # [m] of the footholds, as last tried


@kernel
def lay_gait(robot: Robot, work: Work, plan: Plan, keep_until: float, area: float) -> complex:
    """Lay the schedule's swings and ZMP, and return the mismatch [m], the paper's q_diff.

    The levers become the trapezoids after `keep_until` [s], within the share `area` of the soles.
    """
    lay_swings(robot, work.schedule, plan)
    lay_knots(robot, work.schedule, plan, work.zmp, work.knots)
    reset_knots(work.knots, keep_until)
    weigh_feet(robot, plan, work.knots)
    mismatch = work.dcm - needed_dcm(robot, work.schedule, plan, work.knots)
    add_trapezoids(robot, work.knots, area, work.levers)
    return mismatch


@kernel
def match(robot: Robot, work: Work, plan: Plan, keep_until: float, area: float) -> complex:
    """Lay the gait likewise, correct its ZMP, and return the rest [m] of the mismatch."""
    mismatch = lay_gait(robot, work, plan, keep_until, area)
    _, rest = pull(work.levers, mismatch, TIGHT)
    move_knots(work.levers, work.knots.items)
    return rest
