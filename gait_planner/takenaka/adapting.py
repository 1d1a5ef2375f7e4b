"""Step adaptation: move and retime the coming steps when the soles cannot match the DCM.

The paper leaves this to other work. Here the footholds are levers beside the trapezoids, and the
tempo of each step descends the cost of that problem a little in every cycle.
"""

import math

from biped_core.compute.jit import kernel
from biped_core.geometry.planar import clip, dot
from biped_core.messages.footsteps import LOOKAHEAD
from biped_core.messages.plan import Plan
from biped_core.messages.swing import least_time
from biped_core.model.robot import Robot
from gait_planner.levers import pull
from gait_planner.schedule import Schedule
from gait_planner.shifts import add_shift_lever, shift_box
from gait_planner.takenaka.matching import KEEP_NONE, Work, lay_gait

_BARRIER = 1e4  # [s] cost of a foothold that the foot cannot make in time: next to forbidden
_GRAIN = 0.03  # [of the swing time] in the search for a tempo
# The cost can have a second valley at the quickest tempo, so that one is always tried.
_TEMPO_CHANGES = (-_GRAIN, _GRAIN, -4.0 * _GRAIN, 4.0 * _GRAIN, -math.inf)
_GENTLE = 0.5  # [of `gait.swing_acceleration`] ahead or back; more twists the support foot


@kernel
def adapt_steps(robot: Robot, work: Work, plan: Plan) -> float:
    """Improve the slots' shifts and tempos, and return the cost [m^2 s] that remains."""
    schedule = work.schedule
    best = _try_steps(robot, work, plan)
    _keep_shifts(work)
    if best < robot.gait.tempo_cost * _GRAIN**2:
        return best  # no change of tempo could pay for itself
    for index in range(min(schedule.count, LOOKAHEAD)):
        slot = schedule.slots[index]
        quickest, slowest = _tempo_range(robot, schedule, plan, index)
        start = slot.tempo
        for change in _TEMPO_CHANGES:
            kept, tempo = slot.tempo, clip(start + change, quickest, slowest)
            if tempo in (start, kept):
                continue
            slot.tempo = tempo
            cost = _try_steps(robot, work, plan)
            if cost < best:
                best = cost
                _keep_shifts(work)
            else:
                slot.tempo = kept
    return best


@kernel
def _tempo_range(robot: Robot, schedule: Schedule, plan: Plan, index: int) -> tuple[float, float]:
    """Return the quickest and the slowest tempo that slot `index` may still take."""
    slot, settings, flight = schedule.slots[index], robot.gait, schedule.flight
    shortest, slowest = settings.min_swing_time, settings.max_tempo
    if index == 0 and schedule.airborne:
        # A swing under way may be cut shorter, if its foot has not far to go.
        way, elapsed = abs(slot.shift.real), plan.time - flight.lift_time
        shortest = min(shortest, least_time(way, _GENTLE * settings.swing_acceleration))
        shortest = max(shortest, settings.abort_time, elapsed + settings.freeze_time)
        if elapsed > 0.5 * slot.tempo * slot.step.swing_time:
            slowest = slot.tempo  # held back on its way down, a foot would dip into the ground
    return min(shortest / slot.step.swing_time, slot.tempo), slowest


@kernel
def _keep_shifts(work: Work) -> None:
    for index in range(work.schedule.count):
        work.schedule.slots[index].shift = work.shifts[index]


@kernel
def _try_steps(robot: Robot, work: Work, plan: Plan) -> float:
    """Return the least cost at the slots' tempos, and put the shifts that give it in `work`."""
    schedule, levers, settings = work.schedule, work.levers, robot.gait
    mismatch = lay_gait(robot, work, plan, KEEP_NONE, settings.zmp_area)
    first, cost = levers.count, 0.0
    for index in range(schedule.count):
        box, shortfall = shift_box(robot, schedule, plan, index)
        mismatch += add_shift_lever(robot, schedule, plan, index, box, levers)
        retiming = settings.tempo_cost * (schedule.slots[index].tempo - 1.0) ** 2
        cost += retiming + dot(shortfall, shortfall) * _BARRIER
    cost += pull(levers, mismatch, 1.0 / settings.rest_cost)[0]
    for index in range(schedule.count):
        work.shifts[index] = levers.items[first + index].value
    return cost
