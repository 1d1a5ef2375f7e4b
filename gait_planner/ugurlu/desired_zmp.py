"""The desired ZMP: a line through knots near the soles' centres, and the room around each."""

from typing import Annotated

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import heading
from biped_core.geometry.spatial import flat
from biped_core.messages.footsteps import BOTH
from biped_core.messages.plan import MAX_PIECES, Plan, feet_at
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot
from gait_planner.knots import SHORTEST, Knot, add_knot_levers
from gait_planner.levers import Levers
from gait_planner.ugurlu.script import BOUND, CROUCH, FLIGHT, RISE, STANDSTILL, Script

_LEAST_WEIGHT = 1e-12  # of a knot's lever, where the ground bears next to nothing


class UgurluKnot(Knot):
    """Its `zmp` is laid behind the soles' centre, and then moved."""

    back: float  # [m] by which it is laid behind
    discount: float  # [1/s] the `weight` of a ZMP held at this time, per second and body weight


class Knots(Record):
    """The ZMP from now on."""

    items: Annotated[list[UgurluKnot], MAX_PIECES]
    count: int


@kernel
def lay_knots(robot: Robot, script: Script, plan: Plan, zmp: complex, knots: Knots) -> None:
    """Start at the present `zmp` [m], and put a knot at the end of each phase and amid long ones.

    One more comes after `zmp_ramp`, so that a correction can set in at once.
    """
    knots.items[0].time, knots.items[0].zmp, knots.count = plan.time, zmp, 1
    ramped = plan.time + robot.gait.zmp_ramp
    heelward = script.settings.heelward * robot.body.sole_corner.real
    for index in range(script.count):
        phase, after = script.phases[index], script.phases[min(index + 1, script.count - 1)]
        middle, kind = 0.5 * (phase.start + phase.end), phase.kind
        halved = kind in (BOUND, CROUCH, RISE, STANDSTILL)
        back = 0.0 if kind in (RISE, STANDSTILL) else heelward
        following = middle if halved and middle > plan.time + SHORTEST else phase.end
        if index == 0 and kind != FLIGHT and ramped < following - SHORTEST:
            _add(robot, plan, ramped, phase.feet, back, knots)
        if halved:
            _add(robot, plan, middle, phase.feet, back, knots)
        _add(robot, plan, phase.end, after.feet if phase.feet == BOTH else phase.feet, back, knots)


@kernel
def _add(robot: Robot, plan: Plan, time: float, feet: int, back: float, knots: Knots) -> None:
    """Add a knot that lies `back` [m] behind the centre of those feet."""
    if time > knots.items[knots.count - 1].time + SHORTEST:
        knot, soles = knots.items[knots.count], feet_at(robot, plan, time)
        left, right = (soles[LEFT], soles[RIGHT]) if feet == BOTH else (soles[feet], soles[feet])
        centre = 0.5 * flat(left.position + right.position)
        knot.time, knot.forward, knot.back = time, heading(0.5 * (left.yaw + right.yaw)), back
        knot.zmp, knot.to_left = centre - knot.forward * back, flat(left.position) - centre
        knots.count += 1


@kernel
def add_zmp_levers(robot: Robot, knots: Knots, levers: Levers) -> None:
    """Make the knots the only levers. All but the first and the last move inside their soles.

    A gain of its discount minimises the integral of load * correction^2.
    """
    corner = robot.body.sole_corner * robot.gait.zmp_area
    levers.count = 0
    for index in range(1, knots.count - 1):
        knot = knots.items[index]
        weight, box = max(knot.weight, _LEAST_WEIGHT), (knot.back - corner, knot.back + corner)
        add_knot_levers(levers, index, knot, box, weight, knot.discount)
