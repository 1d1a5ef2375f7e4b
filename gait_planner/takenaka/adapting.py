"""Step adaptation: move and retime the coming steps when the soles cannot match the DCM.

The paper leaves this to other work. Here the footholds are levers beside the trapezoids, and the
tempo of each step descends the cost of that problem a little in every cycle.
"""

import math
from typing import Annotated

from biped_core.jit import kernel
from biped_core.plan import MAX_SWINGS, Plan
from biped_core.planar import clip, dot, heading
from biped_core.record import Record
from biped_core.records import LOOKAHEAD
from biped_core.robot import Robot
from biped_core.swing import least_time
from gait_planner.feedback import shift_box
from gait_planner.levers import Levers, add_lever, pull
from gait_planner.schedule import Schedule
from gait_planner.swings import lay_swings, sole_before
from gait_planner.takenaka.masses import weigh_feet
from gait_planner.takenaka.matching import add_trapezoids, needed_dcm, reset_corners
from gait_planner.takenaka.pattern import Pattern, lay_pattern

_BARRIER = 1e4  # [s] cost of a foothold that the foot cannot make in time: next to forbidden
_TEMPO_STEP = 0.03  # the grain of the search
_TEMPO_CHANGES = (-_TEMPO_STEP, _TEMPO_STEP, -4.0 * _TEMPO_STEP, 4.0 * _TEMPO_STEP, -math.inf)


class Gait(Record):
    """The generator's memory, and its room for work."""

    schedule: Schedule
    kept: Schedule  # while another is tried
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
    for index in range(min(schedule.count, LOOKAHEAD)):
        slot = schedule.slots[index]
        quickest, slowest = _tempo_range(robot, schedule, plan, index)
        start = slot.tempo
        # The cost can have a second valley at the quickest tempo, so that one is always tried.
        for change in _TEMPO_CHANGES:
            kept, slot.tempo = slot.tempo, clip(start + change, quickest, slowest)
            cost = _try_steps(robot, gait, plan) if slot.tempo not in (start, kept) else math.inf
            if cost < best:
                best = cost
                _keep_shifts(gait)
            else:
                slot.tempo = kept
    return best


@kernel
def _tempo_range(robot: Robot, schedule: Schedule, plan: Plan, index: int) -> tuple[float, float]:
    slot, settings, flight = schedule.slots[index], robot.gait, schedule.flight
    shortest, slowest = settings.min_swing_time, settings.max_tempo
    if index == 0 and schedule.airborne:
        # It may be cut shorter unless it is thrown ahead or back, which twists the support foot.
        way, elapsed = abs(slot.shift.real), plan.time - flight.lift_time
        shortest = min(shortest, least_time(way, 0.5 * settings.swing_acceleration))
        shortest = max(shortest, settings.abort_time, elapsed + settings.freeze_time)
        if elapsed > 0.5 * slot.tempo * slot.step.swing_time:
            slowest = slot.tempo  # held back on its way down, a foot would dip into the ground
    return min(shortest / slot.step.swing_time, slot.tempo), slowest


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
        low, high, excess = shift_box(robot, schedule, plan, index)
        # A foothold takes all later ones along, from the middle of the weight's transfer to it.
        loaded = swing.land_time + 0.5 * slot.step.transfer_time * slot.tempo**2
        weight = math.exp(-robot.masses.omega * (loaded - plan.time))
        gain = weight / settings.step_cost
        add_lever(levers, index, forward, (low, high), weight, gain, settings.step_dead_zone)
        mismatch += weight * forward * slot.shift
        cost += settings.tempo_cost * (slot.tempo - 1.0) ** 2 + dot(excess, excess) * _BARRIER
    cost += pull(levers, mismatch, 1.0 / settings.rest_cost)[0]
    for index in range(schedule.count):
        gait.shifts[index] = levers.items[first + index].value
    return cost
