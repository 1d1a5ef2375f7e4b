"""The ZMP equations with the angular momentum L (eq. 1-2), solved for the CoM c.

At the height z:

    m (z'' + g)(c - ZMP) = m z c'' + L'

The paper's whole body turns with the line from its foot to its CoM. Here the balancer holds the
trunk upright, and each leg is such a body, with the inertia of its foot mass. So L' is linear in c,
and the equation reads c'' = growth c - zmp_gain ZMP + force. All three are zero in flight.

Support is unstable, so this is a boundary-value problem. One solution psi of psi'' = growth psi,
found backward from the final stand, weighs all that happens on the way there:

    (psi c' - psi' c)' = psi (force - zmp_gain ZMP)

Verlet's rule keeps that law exactly, so the CoM that it integrates forward does come to rest.
"""

from typing import Annotated

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import heading
from biped_core.geometry.polynomial import evaluate, set_quintic
from biped_core.geometry.spatial import GRAVITY, UP, Vec, flat, raised
from biped_core.messages.plan import MAX_PIECES, Plan, feet_at, hold_still
from biped_core.model.robot import Robot
from gait_planner.common.pendulum import mass_ratio, start_piece
from gait_planner.ugurlu.desired_zmp import Waypoints
from gait_planner.ugurlu.script import Script

_PARTS = 8  # steps of the integration from one waypoint to the next
_FULL_LOAD = 0.5  # [of the weight] under which the ground can no longer supply all of L'

Planar = tuple[complex, complex, complex]  # a point from above, and its first two derivatives


class Sample(Record):
    """The equation at one time."""

    growth: float  # [1/s^2]
    zmp_gain: float  # [1/s^2]
    force: complex  # [m/s^2]


class Equation(Record):
    """The equation from now to the stand."""

    samples: Annotated[list[Sample], _PARTS * (MAX_PIECES - 1) + 1]
    rate: float  # [1/s] -psi' / psi now, so that the DCM is c + c' / rate


@kernel
def _height(script: Script, time: float) -> tuple[float, float, float]:
    """Return the CoM's height [m] and its two derivatives."""
    index = 0
    while index + 1 < script.count and script.phases[index].end <= time:
        index += 1
    phase = script.phases[index]
    height: tuple[float, float, float] = evaluate(phase.height, time - phase.start)
    return height


@kernel
def _feet_part(robot: Robot, plan: Plan, time: float) -> tuple[Vec, Vec, Vec]:
    """Return what the foot masses add to the CoM [m], and its two derivatives."""
    (left, right), share = feet_at(robot, plan, time), robot.masses.foot_mass / robot.body.mass
    return (
        (left.position + right.position + UP * (2.0 * robot.masses.foot_height)) * share,
        (left.velocity + right.velocity) * share,
        (left.acceleration + right.acceleration) * share,
    )


@kernel
def com_at(robot: Robot, plan: Plan, time: float, pendulum: Planar) -> tuple[complex, complex]:
    """Return the CoM [m] and its velocity from above, for that motion of the pendulum."""
    feet, share = _feet_part(robot, plan, time), robot.masses.pendulum_mass / robot.body.mass
    return pendulum[0] * share + flat(feet[0]), pendulum[1] * share + flat(feet[1])


@kernel
def _sample(robot: Robot, script: Script, plan: Plan, time: float, sample: Sample) -> None:
    """Set the coefficients at `time`.

    With d the depth of a foot mass at x under the pendulum's mass,
    L' = sum(m_foot ((x - c) d'' - d (x'' - c'')) + m momentum_arm d'' forward).
    """
    masses, feet = robot.masses, feet_at(robot, plan, time)
    z, _, dd_z = _height(script, time)
    share, load = masses.foot_mass / robot.body.mass, max(GRAVITY + dd_z, 0.0)
    # The height of the pendulum's mass is what the feet leave of the CoM's.
    of_feet = share * (feet[0].position.z + feet[1].position.z + 2.0 * masses.foot_height)
    dd_of_feet = share * (feet[0].acceleration.z + feet[1].acceleration.z)
    height = (z - of_feet) / (1.0 - 2.0 * share)
    dd_height = (dd_z - dd_of_feet) / (1.0 - 2.0 * share)

    load_ramp = min(load / (_FULL_LOAD * GRAVITY), 1.0)
    leg_share, knee = share * script.settings.momentum * load_ramp, plan.momentum_arm * load_ramp
    inertia, growth, force = z - 0.5 * (plan.soles[0].z + plan.soles[1].z), load, 0j
    for foot in feet:
        depth = height - foot.position.z - masses.foot_height
        dd_depth = dd_height - foot.acceleration.z
        inertia, growth = inertia + leg_share * depth, growth + leg_share * dd_depth
        force += leg_share * (depth * flat(foot.acceleration) - dd_depth * flat(foot.position))
        force -= heading(foot.yaw) * (knee * dd_depth)
    sample.growth, sample.zmp_gain = growth / inertia, load / inertia
    sample.force = force * (1.0 / inertia)


@kernel
def needed_dcm(
    robot: Robot, script: Script, plan: Plan, points: Waypoints, equation: Equation
) -> complex:
    """Return the DCM [m] from which the waypoints' ZMP leads to rest over the last of them.

    It also samples the equation, and sets each waypoint's weight in that sum.
    """
    last, samples = points.count - 1, equation.samples
    _sample(robot, script, plan, points.items[last].time, samples[_PARTS * last])
    psi, d_psi = 1.0, -robot.masses.omega
    total, points.items[last].weight = 0j, -d_psi
    for index in range(last - 1, -1, -1):
        point, after = points.items[index], points.items[index + 1]
        step, point.weight = (after.time - point.time) / _PARTS, 0.0
        for part in range(_PARTS - 1, -1, -1):
            here, later = samples[_PARTS * index + part], samples[_PARTS * index + part + 1]
            _sample(robot, script, plan, point.time + step * part, here)
            at_later = 0.5 * step * psi
            d_psi -= later.growth * at_later
            psi -= step * d_psi
            at_here = 0.5 * step * psi
            d_psi -= here.growth * at_here
            total -= here.force * at_here + later.force * at_later
            by_here, by_later = here.zmp_gain * at_here, later.zmp_gain * at_later
            onward = (by_here * part + by_later * (part + 1)) / _PARTS  # the next waypoint's share
            after.weight += onward
            point.weight += by_here + by_later - onward
        point.discount = psi * robot.masses.omega**2
    equation.rate, scale = -d_psi / psi, -1.0 / d_psi
    for index in range(points.count):
        point = points.items[index]
        total += point.weight * point.zmp
        point.weight, point.discount = point.weight * scale, point.discount * scale
    return total * scale


@kernel
def write_pieces(
    robot: Robot,
    script: Script,
    points: Waypoints,
    equation: Equation,
    com: tuple[complex, complex],
    plan: Plan,
) -> None:
    """Integrate from the present `com` [m] and its velocity; fit a piece between waypoints."""
    (c, velocity), samples, last = com, equation.samples, points.count - 1
    acceleration = (
        samples[0].growth * c - samples[0].zmp_gain * points.items[0].zmp + samples[0].force
    )
    xy, z = _pendulum(robot, script, plan, plan.time, (c, velocity, acceleration))
    for index in range(last):
        point, after, piece = (points.items[index], points.items[index + 1], plan.pieces[index])
        span = after.time - point.time
        for part in range(1, _PARTS + 1):
            sample = samples[_PARTS * index + part]
            zmp = point.zmp + (after.zmp - point.zmp) * (part / _PARTS)
            velocity += acceleration * (0.5 * span / _PARTS)
            c += velocity * (span / _PARTS)
            acceleration = sample.growth * c - sample.zmp_gain * zmp + sample.force
            velocity += acceleration * (0.5 * span / _PARTS)
        end_xy, end_z = _pendulum(robot, script, plan, after.time, (c, velocity, acceleration))
        start_piece(piece, point.time, span, point.zmp, after.zmp)
        set_quintic(piece.path, xy, end_xy, span)
        set_quintic(piece.height_offset, z, end_z, span)
        xy, z = end_xy, end_z
    stand = points.items[last]
    hold_still(plan.pieces[last], stand.time, stand.zmp, stand.zmp)
    plan.pieces[last].converging, plan.piece_count = xy[0] - stand.zmp, points.count


@kernel
def _pendulum(
    robot: Robot, script: Script, plan: Plan, time: float, com: Planar
) -> tuple[Planar, tuple[float, float, float]]:
    """Return the motion of the pendulum's mass from above, and of its `height_offset`."""
    feet, z = _feet_part(robot, plan, time), _height(script, time)
    scale = mass_ratio(robot)
    position = (raised(com[0], z[0]) - feet[0]) * scale
    velocity = (raised(com[1], z[1]) - feet[1]) * scale
    acceleration = (raised(com[2], z[2]) - feet[2]) * scale
    xy = flat(position), flat(velocity), flat(acceleration)
    return xy, (position.z - plan.height, velocity.z, acceleration.z)
