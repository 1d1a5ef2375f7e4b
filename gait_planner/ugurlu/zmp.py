"""The desired ZMP: a line through knots near the soles' centres, and the room around each."""

from typing import Annotated

from biped_core.body import LEFT, RIGHT
from biped_core.jit import kernel
from biped_core.plan import MAX_PIECES, Plan, feet_at
from biped_core.planar import heading
from biped_core.record import Record
from biped_core.records import BOTH
from biped_core.robot import Robot
from biped_core.spatial import flat
from gait_planner.levers import Levers, add_corner_levers
from gait_planner.ugurlu.script import BOUND, CROUCH, FLIGHT, RISE, STAND, Script

_SHORTEST = 1e-3  # [s] a knot closer than this to the one before it is left out


class Knot(Record):
    """A corner of the ZMP's line."""

    time: float  # [s]
    zmp: complex  # [m]
    forward: complex  # the x axis of the sole that it is on
    span: complex  # [m] from it to either sole's centre; zero on one foot
    back: float  # [m] by which it is meant to lie behind that centre
    weight: float  # how far it moves the DCM that is needed now, per metre
    discount: float  # [1/s] the same for a ZMP held at this time, per second and body weight


class Knots(Record):
    """The ZMP from now on. Knot k starts piece k of the plan."""

    items: Annotated[list[Knot], MAX_PIECES]
    count: int


@kernel
def lay_knots(robot: Robot, script: Script, plan: Plan, zmp: complex, knots: Knots) -> None:
    """Start at the present `zmp` [m], and put a knot at the end of each phase and amid long ones.

    One more comes after `zmp_ramp`, so that a correction can set in at once.
    """
    knots.items[0].time, knots.items[0].zmp, knots.count = plan.time, zmp, 1
    ramped = plan.time + robot.gait.zmp_ramp
    for index in range(script.count):
        phase, after = script.phases[index], script.phases[min(index + 1, script.count - 1)]
        middle, kind = 0.5 * (phase.start + phase.end), phase.kind
        halved = kind in (BOUND, CROUCH, RISE, STAND)
        back = (
            robot.ugurlu.heelward * robot.body.sole_corner.real * (kind != RISE and kind != STAND)
        )
        following = middle if halved and middle > plan.time + _SHORTEST else phase.end
        if index == 0 and kind != FLIGHT and ramped < following - _SHORTEST:
            _add(robot, plan, ramped, phase.feet, back, knots)
        if halved:
            _add(robot, plan, middle, phase.feet, back, knots)
        _add(robot, plan, phase.end, after.feet if phase.feet == BOTH else phase.feet, back, knots)


@kernel
def _add(robot: Robot, plan: Plan, time: float, feet: int, back: float, knots: Knots) -> None:
    """Add a knot that lies `back` [m] behind the centre of those feet."""
    if time > knots.items[knots.count - 1].time + _SHORTEST:
        knot, soles = knots.items[knots.count], feet_at(robot, plan, time)
        one, other = (soles[LEFT], soles[RIGHT]) if feet == BOTH else (soles[feet], soles[feet])
        knot.time, knot.forward = time, heading(0.5 * (one.yaw + other.yaw))
        knot.zmp = 0.5 * flat(one.position + other.position)
        knot.span = flat(one.position) - knot.zmp
        knot.zmp, knot.back = knot.zmp - knot.forward * back, back
        knots.count += 1


@kernel
def add_knot_levers(robot: Robot, knots: Knots, levers: Levers) -> None:
    """Let each knot but the first and the last move inside its soles.

    A gain of its discount minimises the integral of load * correction^2.
    """
    half = robot.body.sole_corner * robot.gait.zmp_area
    levers.count = 0
    for index in range(1, knots.count - 1):
        knot = knots.items[index]
        weight, box = max(knot.weight, 1e-12), (knot.back - half, knot.back + half)
        add_corner_levers(levers, index, knot.forward, box, knot.span, weight, knot.discount)


@kernel
def move_knots(levers: Levers, knots: Knots) -> None:
    """Move the knots by their levers, which must be the only ones."""
    for index in range(levers.count):
        lever = levers.items[index]
        knots.items[lever.owner].zmp += lever.forward * lever.value
