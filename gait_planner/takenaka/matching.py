"""Match the gait to the present DCM with one ZMP trapezoid on each step (section IV-C).

The paper has a single trapezoid, on the current step, of any height. As this step runs out, or as
its trapezoid meets the sole's edge, those on the following steps take over.
"""

import math

from biped_core.jit import kernel
from biped_core.plan import Plan
from biped_core.robot import Robot
from gait_planner.levers import Levers, add_corner_levers
from gait_planner.schedule import Schedule
from gait_planner.takenaka.divergent import cyclic_dcm, line_weights
from gait_planner.takenaka.masses import feet_term
from gait_planner.takenaka.pattern import Pattern
from gait_planner.three_masses import mass_ratio


@kernel
def needed_dcm(robot: Robot, schedule: Schedule, plan: Plan, pattern: Pattern) -> complex:
    """Return the DCM [m] from which the corners' `zmp` leads into a cyclic gait or a stand.

    This is eq. 19 solved for q(0). It also sets each corner's weight in that sum.
    """
    omega, mu = robot.masses.omega, mass_ratio(robot)
    cycle_start = plan.swings[1].lift_time if schedule.endless else math.inf
    dcm, before_cycle, discount = 0j, 0j, 1.0
    pattern.corners[0].weight = 0.0
    for index in range(pattern.count - 1):
        corner, after = pattern.corners[index], pattern.corners[index + 1]
        start, end, decay = line_weights(omega, mu, after.time - corner.time)
        dcm += discount * (start * corner.zmp + end * after.zmp + feet_term(pattern, index, omega))
        corner.weight += discount * start
        after.weight = discount * end
        discount *= decay
        if after.time <= cycle_start:
            before_cycle = dcm
    last = pattern.corners[pattern.count - 1]
    if not schedule.endless:
        return dcm + discount * last.zmp

    # The last two steps, repeated for ever, are the cyclic gait.
    first, final = plan.swings[0].target, plan.swings[2].target
    period = last.time - cycle_start
    forced = (before_cycle - dcm) * (1.0 / discount) + first.xy * math.expm1(omega * period)
    start_dcm = cyclic_dcm(omega, period, forced, final.xy - first.xy, final.yaw - first.yaw)
    return before_cycle + math.exp(-omega * (cycle_start - plan.time)) * (first.xy + start_dcm)


@kernel
def reset_corners(pattern: Pattern, keep_until: float) -> None:
    """Put the corners back on the nominal line, but fix those up to `keep_until` [s] in place."""
    for index in range(pattern.count):
        corner = pattern.corners[index]
        if corner.time <= keep_until:
            corner.trapezoid = -1
        else:
            corner.zmp = corner.nominal


@kernel
def add_trapezoids(robot: Robot, pattern: Pattern, area: float, levers: Levers) -> None:
    """Add the levers that move the corners within `area` of the soles.

    The corners of a trapezoid share one gain, so they rise together until one meets an edge. It is
    the trapezoid's weight over its duration, which minimises the integral of the correction^2.
    """
    half = robot.body.sole_corner * area
    index = 1
    while index < pattern.count - 1:
        first, trapezoid = index, pattern.corners[index].trapezoid
        weight = duration = 0.0
        while index < pattern.count - 1 and pattern.corners[index].trapezoid == trapezoid:
            weight += pattern.corners[index].weight
            duration += 0.5 * (pattern.corners[index + 1].time - pattern.corners[index - 1].time)
            index += 1
        for member in range(first, index if trapezoid >= 0 else first):
            corner, gain = pattern.corners[member], weight / duration
            centre = (corner.centre - corner.nominal) * corner.forward.conjugate()
            box = (centre - half, centre + half)
            add_corner_levers(levers, member, corner.forward, box, corner.span, corner.weight, gain)


@kernel
def apply_trapezoids(levers: Levers, pattern: Pattern) -> None:
    """Move the corners by their levers, which must be the only ones."""
    for index in range(levers.count):
        lever = levers.items[index]
        pattern.corners[lever.owner].zmp += lever.forward * lever.value


@kernel
def defer(pattern: Pattern, rest: complex, after: float) -> None:
    """Put a mismatch [m] that no lever could take on the corners after the time `after` [s].

    They leave the soles, but the plan up to then stays one that the robot can follow, and later
    plans have more steps to catch it with.
    """
    weight = 0.0
    for index in range(pattern.count - 1):
        weight += pattern.corners[index].weight * (pattern.corners[index].time > after)
    for index in range(pattern.count - 1):
        if pattern.corners[index].time > after:
            pattern.corners[index].zmp += rest * (1.0 / weight)
