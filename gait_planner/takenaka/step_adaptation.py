"""Step adaptation: move and retime the coming steps when the soles cannot match the DCM.

The paper leaves this to other work. Here the footholds are variables of the QP beside the
trapezoids, and each cycle takes one round of coordinate descent on the steps' time scales.
"""

import math

from biped_core.compute.jit import kernel
from biped_core.geometry.planar import clip, dot
from biped_core.messages.footsteps import LOOKAHEAD
from biped_core.messages.plan import Plan
from biped_core.messages.swing import least_time
from biped_core.model.compliance import swing_acceleration
from biped_core.model.robot import Robot
from gait_planner.common.adaptation import add_shift_variable, shift_box
from gait_planner.common.qp import solve_qp
from gait_planner.common.schedule import Schedule
from gait_planner.takenaka.matching import KEEP_NONE, Work, build_gait

_BARRIER = 1e4  # [s] cost of a foothold that the foot cannot make in time: a penalty
_GRAIN = 0.03  # [of the swing time] in the search for a time scale
# The cost can have a second minimum at the least time scale, so that is always tried.
_SCALE_CHANGES = (-_GRAIN, _GRAIN, -4.0 * _GRAIN, 4.0 * _GRAIN, -math.inf)
_GENTLE = 0.5  # [of `gait.swing_acceleration`] ahead or back; more twists the support foot


@kernel
def adapt_steps(robot: Robot, work: Work, plan: Plan) -> float:
    """Improve the slots' shifts and time scales, and return the cost [m^2 s] that remains."""
    schedule = work.schedule
    best = _try_steps(robot, work, plan)
    _keep_shifts(work)
    if best < robot.gait.tempo_cost * _GRAIN**2:
        return best  # the least retiming would cost more
    for index in range(min(schedule.count, LOOKAHEAD)):
        slot = schedule.slots[index]
        quickest, slowest = _time_scale_range(robot, schedule, plan, index)
        start = slot.time_scale
        for change in _SCALE_CHANGES:
            kept, time_scale = slot.time_scale, clip(start + change, quickest, slowest)
            if time_scale in (start, kept):
                continue
            slot.time_scale = time_scale
            cost = _try_steps(robot, work, plan)
            if cost < best:
                best = cost
                _keep_shifts(work)
            else:
                slot.time_scale = kept
    return best


@kernel
def _time_scale_range(
    robot: Robot, schedule: Schedule, plan: Plan, index: int
) -> tuple[float, float]:
    """Return the least and the greatest time scale that slot `index` may still take."""
    slot, settings, swing = schedule.slots[index], robot.gait, schedule.swing
    shortest, slowest = settings.min_swing_time, settings.max_tempo
    if index == 0 and schedule.airborne:
        # A swing under way may be cut shorter, if its foot has not far to go.
        way, elapsed = abs(slot.shift.real), plan.time - swing.lift_time
        shortest = min(shortest, least_time(way, _GENTLE * swing_acceleration(robot)))
        shortest = max(shortest, settings.abort_time, elapsed + settings.freeze_time)
        if elapsed > 0.5 * slot.time_scale * slot.step.swing_time:
            slowest = slot.time_scale  # held back on its way down, a foot would dip into the ground
    return min(shortest / slot.step.swing_time, slot.time_scale), slowest


@kernel
def _keep_shifts(work: Work) -> None:
    for index in range(work.schedule.count):
        work.schedule.slots[index].shift = work.shifts[index]


@kernel
def _try_steps(robot: Robot, work: Work, plan: Plan) -> float:
    """Return the least cost at the slots' time scales, and put its shifts in `work`."""
    schedule, qp, settings = work.schedule, work.qp, robot.gait
    mismatch = build_gait(robot, work, plan, KEEP_NONE, settings.zmp_area)
    first, cost = qp.count, 0.0
    for index in range(schedule.count):
        box, shortfall = shift_box(robot, schedule, plan, index)
        mismatch += add_shift_variable(robot, schedule, plan, index, box, qp)
        retiming = settings.tempo_cost * (schedule.slots[index].time_scale - 1.0) ** 2
        cost += retiming + dot(shortfall, shortfall) * _BARRIER
    cost += solve_qp(qp, mismatch, 1.0 / settings.rest_cost)[0]
    for index in range(schedule.count):
        work.shifts[index] = qp.variables[first + index].value
    return cost
