"""The trunk's motion over a plan's swings: the boundary-value problem, and its answer.

A plan moves a pendulum's mass and two foot masses. The pendulum's is put where it gives the CoM of
the seven bodies, and the trunk is as high as gives that mass the plan's height.
"""

from typing import Annotated

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import heading
from biped_core.geometry.polynomial import set_quintic
from biped_core.geometry.spatial import UP, ZERO, flat, raised
from biped_core.messages.plan import (
    MAX_PIECES,
    Motion,
    Plan,
    feet_at,
    height_at,
    hold_still,
    pendulum_at,
)
from biped_core.messages.swing import Derivatives, swing_yaw
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot
from biped_core.motion.wrench_distribution import distribute_wrench
from gait_planner.common.pendulum import start_piece
from gait_planner.kang.collocation import Node, linearise, sweep_back, sweep_on, trace_influence
from gait_planner.kang.desired_zmp import Waypoints
from gait_planner.kang.linkage import Linkage
from gait_planner.kang.motions import load, plus, shifted, store
from gait_planner.kang.zmp_equation import Instant, standing_place

_SPANS = 6  # of the mesh, from one waypoint to the next
_MAX_NODES = _SPANS * (MAX_PIECES - 1) + 1


class Problem(Record):
    """The trunk's motion from now to a stand."""

    nodes: Annotated[list[Node], _MAX_NODES]
    heights: Annotated[list[Derivatives], _MAX_NODES]  # [m] of the pendulum, with two derivatives
    count: int
    start: complex  # [m] the trunk's place at the first node...
    velocity: complex  # [m/s] ...and its velocity
    end: complex  # [m] where it comes to rest


@kernel
def pose_problem(
    robot: Robot, linkage: Linkage, plan: Plan, points: Waypoints, problem: Problem
) -> None:
    """Set the driving constraints at each node, and guess the trunk's motion by the old pieces."""
    problem.count = _SPANS * (points.count - 1) + 1
    ahead, above = linkage.trunk_centre.real, linkage.trunk_centre.imag - robot.masses.height
    for index in range(problem.count):
        node, (before, along) = problem.nodes[index], _between(index)
        point, after = points.items[before], points.items[before + 1]
        node.time = point.time + along * (after.time - point.time)
        zmp = point.zmp + along * (after.zmp - point.zmp)
        _set_instant(robot, plan, node.time, zmp, node.instant)
        x, z = pendulum_at(plan, robot.masses.omega, node.time), height_at(plan, node.time)
        place = raised(x[0] + ahead * node.instant.facing, z[0] + above)
        store(node.trunk, Motion(place, raised(x[1], z[1]), raised(x[2], z[2])))
        for order in range(3):
            problem.heights[index][order] = z[order]
    last = problem.nodes[problem.count - 1]
    store(last.trunk, Motion(raised(last.instant.zmp, place.z), ZERO, ZERO))


@kernel
def _between(node: int) -> tuple[int, float]:
    """Return the waypoint before a node, and how far the node is on the way to the next."""
    point = max(node - 1, 0) // _SPANS
    return point, node / _SPANS - point


@kernel
def _set_instant(robot: Robot, plan: Plan, time: float, zmp: complex, instant: Instant) -> None:
    feet = feet_at(robot, plan, time)
    for side in range(2):
        foot = feet[side]
        store(instant.soles[side], Motion(foot.position, foot.velocity, foot.acceleration))
    instant.facing = heading(0.5 * (feet[LEFT].yaw + feet[RIGHT].yaw))
    instant.turn[0] = instant.turn[1] = 0.0
    for index in range(plan.swing_count):
        swing = plan.swings[index]
        if swing.lift_time <= time < swing.land_time:
            _, rate, acceleration = swing_yaw(swing, time)
            instant.turn[0], instant.turn[1] = 0.5 * rate, 0.5 * acceleration
    share = distribute_wrench(robot, feet[LEFT], feet[RIGHT], zmp).shares[LEFT]
    instant.zmp = zmp
    instant.ground = share * feet[LEFT].position.z + (1.0 - share) * feet[RIGHT].position.z


@kernel
def find_mismatch(
    robot: Robot,
    linkage: Linkage,
    pendulum: tuple[complex, complex],
    points: Waypoints,
    problem: Problem,
) -> complex:
    """Begin a round of Newton's method, from that place [m] and velocity of the `pendulum`.

    Return by how much [m] the trunk's DCM misses the one that the desired ZMP needs, and set the
    waypoints' weights in that.
    """
    nodes, count = problem.nodes, problem.count
    for index in range(count):
        node, height = nodes[index], problem.heights[index]
        trunk, (p, v, a) = load(node.trunk), _linearise_for_pendulum(robot, linkage, node)
        too_low = Motion(UP * (height[0] - p.z), UP * (height[1] - v.z), UP * (height[2] - a.z))
        store(node.trunk, plus(trunk, too_low, 1.0))
        if index == 0:
            problem.start = flat(trunk.position - p) + pendulum[0]
            problem.velocity = flat(trunk.velocity - v) + pendulum[1]
    first, last = nodes[0], nodes[count - 1]
    problem.end = standing_place(linkage, last.instant, load(last.trunk).position)
    sweep_back(nodes, count, problem.end, robot.masses.omega)
    _set_weights(problem, points)
    return problem.start + (problem.velocity - first.aim) * (1.0 / first.slope)


@kernel
def _set_weights(problem: Problem, points: Waypoints) -> None:
    """Share each node's influence on the first one's DCM between the waypoints either side."""
    nodes = problem.nodes
    trace_influence(nodes, problem.count)
    for index in range(points.count):
        points.items[index].weight = 0.0
    for index in range(problem.count):
        (before, along), weight = _between(index), nodes[index].influence / nodes[0].slope
        points.items[before].weight += (1.0 - along) * weight
        points.items[before + 1].weight += along * weight


@kernel
def move_trunk(robot: Robot, points: Waypoints, problem: Problem) -> None:
    """End that round, with the ZMP moved by the waypoints' shifts."""
    for index in range(problem.count):
        node, (before, along) = problem.nodes[index], _between(index)
        shift = (1.0 - along) * points.items[before].shift + along * points.items[before + 1].shift
        node.force -= node.zmp_gain * shift
    sweep_back(problem.nodes, problem.count, problem.end, robot.masses.omega)
    sweep_on(problem.nodes, problem.count, problem.start)


@kernel
def write_pieces(
    robot: Robot,
    linkage: Linkage,
    position: complex,
    points: Waypoints,
    problem: Problem,
    plan: Plan,
) -> None:
    """Write a quintic between each two waypoints, for a pendulum now at `position` [m]."""
    omega, plan.piece_count = robot.masses.omega, points.count
    p, v, a = _linearise_for_pendulum(robot, linkage, problem.nodes[0])
    miss = position - flat(p)  # what Newton's method has left
    start = position, flat(v), flat(a)
    for index in range(1, points.count):
        piece, point, after = (plan.pieces[index - 1], points.items[index - 1], points.items[index])
        p, v, a = _linearise_for_pendulum(robot, linkage, problem.nodes[_SPANS * index])
        span, end = after.time - point.time, (flat(p) + miss, flat(v), flat(a))
        if index == points.count - 1:  # from here on, what is left of the way dies out
            hold_still(plan.pieces[index], after.time, after.zmp, after.zmp)
            plan.pieces[index].converging = off = end[0] - after.zmp
            end = (end[0], -omega * off, omega * omega * off)
        start_piece(piece, point.time, span, point.zmp + point.shift, after.zmp + after.shift)
        set_quintic(piece.path, start, end, span)
        start = end


@kernel
def _linearise_for_pendulum(robot: Robot, linkage: Linkage, node: Node) -> Motion:
    """Linearise at a node, and return the motion of the pendulum's mass there."""
    masses, soles = robot.masses, node.instant.soles
    feet = shifted(plus(load(soles[LEFT]), load(soles[RIGHT]), 1.0), UP * (2 * masses.foot_height))
    moment = plus(linearise(linkage, node), feet, -masses.foot_mass)
    return plus(Motion(ZERO, ZERO, ZERO), moment, 1.0 / masses.pendulum_mass)
