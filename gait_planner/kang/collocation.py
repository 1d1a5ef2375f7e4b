"""The ZMP equation as a boundary-value problem for the trunk's place x, seen from above.

x is a cubic spline that meets the equation at each node. It starts at a given place, and ends on
its way to a stand: x' = rate (end - x). One round of Newton's method is `linearise` at each node,
`sweep_back` and `sweep_on`. Errors shrink in both sweeps, where integration would let them grow.
"""

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.spatial import flat, raised
from biped_core.messages.plan import Motion
from gait_planner.kang.linkage import Linkage
from gait_planner.kang.motions import Stored, load, store
from gait_planner.kang.zmp_equation import Instant, zmp_residual


class Node(Record):
    """One time of the mesh."""

    time: float  # [s]
    instant: Instant
    trunk: Stored  # its height is given, and its place is sought
    growth: float  # [1/s^2] near that motion, x'' = growth x + force - zmp_gain * (ZMP's shift)
    force: complex  # [m/s^2]
    zmp_gain: float  # [1/s^2]
    slope: float  # [1/s] to meet the end's condition, x' = aim - slope x
    aim: complex  # [m/s]
    decay: float  # how much of the next node's aim is in this one's
    influence: float  # [1/s] what a shift of the ZMP here adds to x' at the first node


@kernel
def linearise(linkage: Linkage, node: Node) -> Motion:
    """Solve eq. 18 for x'' near the node's motion, and return the sum of mass * position [kg m]."""
    trunk = load(node.trunk)
    moment, inertia, stiffness, weight, first_moment = zmp_residual(linkage, node.instant, trunk)
    node.growth, node.zmp_gain = stiffness / inertia, weight / inertia
    node.force = flat(trunk.acceleration) + moment * (1.0 / inertia)
    node.force -= node.growth * flat(trunk.position)
    return first_moment


@kernel
def sweep_back(nodes: list[Node], count: int, end: complex, rate: float) -> None:
    """Carry the condition at the `end` [m], with its `rate` [1/s], back to each node.

    Over a span h, the spline has

        x'_0 = (x_1 - x_0) / h - h (2 x''_0 + x''_1) / 6
        x'_1 = (x_1 - x_0) / h + h (x''_0 + 2 x''_1) / 6
    """
    nodes[count - 1].slope, nodes[count - 1].aim = rate, rate * end
    for index in range(count - 2, -1, -1):
        node, after = nodes[index], nodes[index + 1]
        sixth = (after.time - node.time) / 6.0
        per_span = 1.0 / (6.0 * sixth)
        node.decay = per_span - sixth * after.growth
        node.decay /= per_span + 2.0 * sixth * after.growth + after.slope
        node.slope = per_span + 2.0 * sixth * node.growth
        node.slope -= node.decay * (per_span - sixth * node.growth)
        node.aim = node.decay * (after.aim - sixth * (node.force + 2.0 * after.force))
        node.aim -= sixth * (2.0 * node.force + after.force)


@kernel
def sweep_on(nodes: list[Node], count: int, x: complex) -> None:
    """Move the trunk to the solution that starts at `x` [m]."""
    for index in range(count):
        node = nodes[index]
        velocity, acceleration = node.aim - node.slope * x, node.growth * x + node.force
        p, v, a = load(node.trunk)
        store(node.trunk, Motion(raised(x, p.z), raised(velocity, v.z), raised(acceleration, a.z)))
        after = nodes[min(index + 1, count - 1)]
        span = after.time - node.time
        x += span * (velocity + span / 6.0 * (2.0 * acceleration + after.force))
        x *= 1.0 / (1.0 - span * span / 6.0 * after.growth)


@kernel
def trace_influence(nodes: list[Node], count: int) -> None:
    """Set each node's `influence`, by differentiating `sweep_back`."""
    discount, nodes[0].influence = 1.0, 0.0
    for index in range(count - 1):
        node, after = nodes[index], nodes[index + 1]
        sixth = discount * (after.time - node.time) / 6.0
        node.influence += sixth * (2.0 + node.decay) * node.zmp_gain
        after.influence = sixth * (1.0 + 2.0 * node.decay) * after.zmp_gain
        discount *= node.decay
