"""The desired ZMP: a line through waypoints near the soles' centres, and their bounds."""

from typing import Annotated

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import heading
from biped_core.geometry.spatial import flat
from biped_core.messages.footsteps import BOTH
from biped_core.messages.plan import MAX_PIECES, Plan, feet_at
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot
from gait_planner.common.adaptation import SHORTEST, Waypoint, add_waypoint_variables
from gait_planner.common.qp import Qp
from gait_planner.ugurlu.script import BOUND, CROUCH, FLIGHT, RISE, STANDSTILL, Script

_LEAST_WEIGHT = 1e-12  # of a waypoint, where the ground bears next to nothing


class UgurluWaypoint(Waypoint):
    """Its `zmp` is placed behind the soles' centre, and then moved."""

    back: float  # [m] by which it is placed behind
    discount: float  # [1/s] the `weight` of a ZMP held at this time, per second and body weight


class Waypoints(Record):
    """The ZMP from now on."""

    items: Annotated[list[UgurluWaypoint], MAX_PIECES]
    count: int


@kernel
def place_waypoints(
    robot: Robot, script: Script, plan: Plan, zmp: complex, points: Waypoints
) -> None:
    """Start at the present `zmp` [m], with a waypoint at each phase's end and amid long ones.

    One more comes after `zmp_ramp`, so that a correction can set in at once.
    """
    points.items[0].time, points.items[0].zmp, points.count = plan.time, zmp, 1
    ramped = plan.time + robot.gait.zmp_ramp
    heelward = script.settings.heelward * robot.body.sole_corner.real
    for index in range(script.count):
        phase, after = script.phases[index], script.phases[min(index + 1, script.count - 1)]
        middle, kind = 0.5 * (phase.start + phase.end), phase.kind
        halved = kind in (BOUND, CROUCH, RISE, STANDSTILL)
        back = 0.0 if kind in (RISE, STANDSTILL) else heelward
        following = middle if halved and middle > plan.time + SHORTEST else phase.end
        if index == 0 and kind != FLIGHT and ramped < following - SHORTEST:
            _add(robot, plan, ramped, phase.feet, back, points)
        if halved:
            _add(robot, plan, middle, phase.feet, back, points)
        _add(robot, plan, phase.end, after.feet if phase.feet == BOTH else phase.feet, back, points)


@kernel
def _add(robot: Robot, plan: Plan, time: float, feet: int, back: float, points: Waypoints) -> None:
    """Add a waypoint that lies `back` [m] behind the centre of those feet."""
    if time > points.items[points.count - 1].time + SHORTEST:
        point, soles = points.items[points.count], feet_at(robot, plan, time)
        left, right = (soles[LEFT], soles[RIGHT]) if feet == BOTH else (soles[feet], soles[feet])
        centre = 0.5 * flat(left.position + right.position)
        point.time, point.forward, point.back = (time, heading(0.5 * (left.yaw + right.yaw)), back)
        point.zmp, point.to_left = (centre - point.forward * back, flat(left.position) - centre)
        points.count += 1


@kernel
def add_zmp_variables(robot: Robot, points: Waypoints, qp: Qp) -> None:
    """Start the QP with all waypoints but the first and the last, each inside its soles.

    A gain of its discount minimises the integral of load * correction^2.
    """
    corner = robot.body.sole_corner * robot.gait.zmp_area
    qp.count = 0
    for index in range(1, points.count - 1):
        point = points.items[index]
        weight, box = (max(point.weight, _LEAST_WEIGHT), (point.back - corner, point.back + corner))
        add_waypoint_variables(qp, index, point, box, weight, point.discount)
