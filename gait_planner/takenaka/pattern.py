"""The desired ZMP: straight lines from heel to toe on each support foot, and on to the next."""

from typing import Annotated

from biped_core.jit import kernel
from biped_core.plan import MAX_PIECES, Plan
from biped_core.planar import clip, dot, heading
from biped_core.record import Record
from biped_core.records import Pose
from biped_core.robot import Robot
from gait_planner.schedule import Schedule
from gait_planner.swings import sole_before

_SHORTEST = 1e-3  # [s] a corner closer than this to the one before it is left out


class Corner(Record):
    """A corner of the ZMP's line, and the room that the soles leave around it."""

    time: float  # [s]
    trapezoid: int  # corners with the same number are corrected together; -1 for never
    centre: complex  # [m] of the sole that it is on, or between two soles
    forward: complex  # that sole's x axis
    span: complex  # [m] from there to either sole's centre; zero in single support
    nominal: complex  # [m]
    zmp: complex  # [m] with the correction
    weight: float  # how far it moves the DCM that is needed now, per metre
    rest: Annotated[list[complex], 4]  # [m] z_pend - mu * ZMP on the way to the next corner


class Pattern(Record):
    """The ZMP from now on. Corner k starts piece k of the plan."""

    corners: Annotated[list[Corner], MAX_PIECES]
    count: int


@kernel
def lay_pattern(
    robot: Robot, schedule: Schedule, plan: Plan, zmp: complex, pattern: Pattern
) -> None:
    """Lay the nominal ZMP over the plan's swings, starting at the present `zmp` [m].

    The first corners are the present one and the end of the trapezoid's ramp. So a correction that
    is already under way is kept, and only its remainder has to ramp up.
    """
    gait, now = robot.gait, plan.time
    first = pattern.corners[0]
    first.time, first.nominal, first.trapezoid, pattern.count = now, zmp, -1, 1
    ramped, last = now + gait.zmp_ramp, plan.swing_count - 1

    if last >= 0 and ramped < schedule.transfer_start and not schedule.airborne:
        _between(pattern, ramped, 0, plan.soles[0], plan.soles[1])
        _between(pattern, schedule.transfer_start, 0, plan.soles[0], plan.soles[1])
    for index in range(plan.swing_count):
        swing = plan.swings[index]
        support = sole_before(plan, 1 - swing.side, index)
        stride = 0.5 * (swing.target.xy - sole_before(plan, swing.side, index).xy)
        half = robot.body.sole_corner.real * gait.zmp_area
        toe = clip(0.5 * gait.zmp_travel * dot(stride, heading(support.yaw)), -half, half)
        duration = swing.land_time - swing.lift_time
        for third in range(3):
            time = swing.lift_time + 0.5 * third * duration
            if pattern.count == 1 and swing.lift_time <= now and ramped < time - _SHORTEST:
                along = toe * (2.0 * (ramped - swing.lift_time) / duration - 1.0)
                _on_sole(pattern, ramped, index + 1, support, along)
            _on_sole(pattern, time, index + 1, support, toe * (third - 1))

    if schedule.endless:
        landed = plan.swings[last]
        lifts = landed.land_time + schedule.slots[last - 1].step.transfer_time
        _on_sole(pattern, lifts, -1, landed.target, -toe)
        return
    left, right = sole_before(plan, 0, last + 1), sole_before(plan, 1, last + 1)
    settled = ramped
    if last >= 0:
        settled = plan.swings[last].land_time + schedule.slots[last].step.transfer_time
    before = pattern.count
    _between(pattern, settled, last + 2, left, right)
    _between(pattern, settled + gait.stop_time, last + 2, left, right)
    if last >= 1:  # aim at a stand on both feet, since one on the outer sole is about to step again
        for index in range(before, pattern.count):
            pattern.corners[index].span *= 0.5
    _between(pattern, settled + 2.0 * gait.stop_time, -1, left, right)


@kernel
def _on_sole(pattern: Pattern, time: float, trapezoid: int, sole: Pose, along: float) -> None:
    if time > pattern.corners[pattern.count - 1].time + _SHORTEST:
        corner = pattern.corners[pattern.count]
        corner.time, corner.trapezoid = time, trapezoid
        corner.centre, corner.forward, corner.span = sole.xy, heading(sole.yaw), 0j
        corner.nominal = sole.xy + corner.forward * along
        pattern.count += 1


@kernel
def _between(pattern: Pattern, time: float, trapezoid: int, left: Pose, right: Pose) -> None:
    if time > pattern.corners[pattern.count - 1].time + _SHORTEST:
        corner = pattern.corners[pattern.count]
        corner.time, corner.trapezoid = time, trapezoid
        corner.centre = corner.nominal = 0.5 * (left.xy + right.xy)
        corner.forward, corner.span = heading(0.5 * (left.yaw + right.yaw)), left.xy - corner.centre
        pattern.count += 1
