"""Step adaptation: move and retime the coming steps when the soles cannot match the DCM.

The paper leaves this to other work. Here the footholds are levers beside the trapezoids, and the
tempo of each step descends the cost of that problem a little in every cycle.
"""

import math
from typing import Annotated

from biped_core.jit import kernel
from biped_core.plan import MAX_SWINGS, Plan
from biped_core.planar import clip_to_box, dot, heading
from biped_core.reach import step_box
from biped_core.record import Record
from biped_core.robot import Robot
from biped_core.swing import within_reach
from gait_planner.levers import SLACK, Levers, add_lever, pull
from gait_planner.schedule import Schedule, unshifted
from gait_planner.swings import lay_swings, sole_before
from gait_planner.takenaka.masses import weigh_feet
from gait_planner.takenaka.matching import add_trapezoids, needed_dcm, reset_corners
from gait_planner.takenaka.pattern import Pattern, lay_pattern

_TEMPO_STEP = 0.03  # the grain of the search
_TEMPO_MOVES = 3  # per step and cycle, which bounds a cycle's cost


class Gait(Record):
    """The generator's memory, and its room for work."""

    schedule: Schedule
    previous: Plan
    zmp: complex  # [m] now, by the previous plan
    dcm: complex  # [m] now, by the previous plan and the sensors
    pattern: Pattern
    levers: Levers
    shifts: Annotated[list[complex], MAX_SWINGS]  # [m] of the footholds, as last tried


@kernel
def lay_gait(robot: Robot, gait: Gait, plan: Plan, keep_until: float, area: float) -> complex:
    """Lay out the schedule, add the trapezoids after `keep_until` [s], and return q_diff [m]."""
    lay_swings(robot, gait.schedule, plan)
    lay_pattern(robot, gait.schedule, plan, gait.zmp, gait.pattern)
    reset_corners(gait.pattern, keep_until)
    weigh_feet(robot, gait.previous, plan, gait.pattern)
    mismatch = gait.dcm - needed_dcm(robot, gait.schedule, plan, gait.pattern)
    gait.levers.count = 0
    add_trapezoids(robot, gait.pattern, area, gait.levers)
    return mismatch


@kernel
def adapt_steps(robot: Robot, gait: Gait, plan: Plan) -> float:
    """Improve the slots' shifts and tempos, and return the cost [m^2 s] that remains."""
    schedule = gait.schedule
    best = _try_steps(robot, gait, plan)
    _keep_shifts(gait)
    if best < robot.gait.tempo_cost * _TEMPO_STEP**2:
        return best  # no change of tempo could pay for itself
    for index in range(min(schedule.count, 3)):
        slot, change, moves = schedule.slots[index], -_TEMPO_STEP, 0
        while moves < _TEMPO_MOVES:
            tempo, cost = slot.tempo, math.inf
            if _may_retime(robot, schedule, index, change, plan.time):
                slot.tempo = tempo + change
                cost = _try_steps(robot, gait, plan)
            if cost < best:
                best, moves = cost, moves + 1
                _keep_shifts(gait)
                continue
            slot.tempo = tempo
            if moves > 0 or change > 0.0:
                break
            change = _TEMPO_STEP
    return best


@kernel
def _may_retime(robot: Robot, schedule: Schedule, index: int, change: float, now: float) -> bool:
    slot, settings = schedule.slots[index], robot.gait
    duration = slot.step.swing_time * (slot.tempo + change)
    if index == 0 and schedule.airborne:
        elapsed = now - schedule.flight.lift_time
        if min(duration, slot.step.swing_time * slot.tempo) - elapsed < settings.freeze_time:
            return False
        if change > 0.0 and elapsed > 0.5 * duration:
            return False  # a foot that is coming down would dip into the ground
    if change > 0.0:
        return slot.tempo + change <= settings.max_tempo
    return duration >= settings.min_swing_time


@kernel
def _keep_shifts(gait: Gait) -> None:
    for index in range(gait.schedule.count):
        gait.schedule.slots[index].shift = gait.shifts[index]


@kernel
def _try_steps(robot: Robot, gait: Gait, plan: Plan) -> float:
    """Return the least cost at the slots' tempos, and put the shifts that give it in `gait`."""
    schedule, levers, settings = gait.schedule, gait.levers, robot.gait
    mismatch = lay_gait(robot, gait, plan, -math.inf, settings.zmp_area)
    first, cost = levers.count, 0.0
    for index in range(schedule.count):
        slot, swing = schedule.slots[index], plan.swings[index]
        forward = heading(sole_before(plan, 1 - swing.side, index).yaw)
        low, high, excess = _shift_box(robot, schedule, plan, index)
        # A foothold takes all later ones along, from the middle of the weight's transfer to it.
        loaded = swing.land_time + 0.5 * slot.step.transfer_time * slot.tempo**2
        weight = math.exp(-robot.masses.omega * (loaded - plan.time))
        add_lever(levers, index, forward, (low, high), weight, weight / settings.step_cost)
        mismatch += weight * forward * slot.shift
        cost += settings.tempo_cost * (slot.tempo - 1.0) ** 2 + dot(excess, excess) / SLACK
    cost += pull(levers, mismatch)[0]
    for index in range(schedule.count):
        gait.shifts[index] = levers.items[first + index].value
    return cost


@kernel
def _shift_box(
    robot: Robot, schedule: Schedule, plan: Plan, index: int
) -> tuple[complex, complex, complex]:
    """Return the corners [m] of the shifts that the leg can reach and the foot can make in time.

    If there is none, the box is the nearest point, and the third value [m] is its distance.
    """
    slot, swing = schedule.slots[index], plan.swings[index]
    step, support = slot.step, sole_before(plan, 1 - swing.side, index)
    span = swing.arrive_time - max(swing.since, swing.leave_time)
    if span < robot.gait.freeze_time:
        return slot.shift, slot.shift, 0j
    low = high = 0j
    if not step.fixed:
        low, high = step_box(robot, step.side, step.offset.yaw)
        low, high = low - unshifted(slot), high - unshifted(slot)
    coast, room = within_reach(swing.xy, span, robot.gait.swing_acceleration)
    coast = (coast - support.xy) * heading(-support.yaw) - unshifted(slot)
    near, far = coast - complex(room, room), coast + complex(room, room)
    low, high = clip_to_box(near, low, high), clip_to_box(far, low, high)
    return low, high, low - clip_to_box(low, near, far)
