"""The ZMP equation of the seven bodies (eq. 2), and the standing start (eq. 19-23).

From here on the model is in space, with z up. Its plane turns with the feet, and each body moves
out of it by its share of the way from the hip to the foot. The equation is kept as a moment,

    sum(m ((r - zmp) (g + z'') - z r'')) + sum(I theta'') forward = 0,

with r a body's place seen from above. Its forward part is the paper's, but for the last sum.
"""

from typing import Annotated, NamedTuple

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.spatial import GRAVITY, ZERO, Vec, flat, raised
from biped_core.messages.plan import Motion
from biped_core.motion.reach import outward
from gait_planner.kang.constraints import Planar, angular_acceleration, bend_leg
from gait_planner.kang.linkage import Linkage, Segment
from gait_planner.kang.motions import Stored, load, plus, shifted, turned

_TOLERANCE = 1e-9  # [m] of the standing place
_MOST_ROUNDS = 30  # of Newton's method for it


class Instant(Record):
    """The driving constraints and the desired ZMP at one time."""

    soles: Annotated[list[Stored], 2]
    facing: complex  # the direction of the model's plane
    turn: Annotated[list[float], 2]  # [rad/s], [rad/s^2] of that direction
    zmp: complex  # [m]
    ground: float  # [m] its height


class Residual(NamedTuple):
    """The ZMP equation's residual, and how it changes if the legs' bend does not."""

    moment: complex  # [N m] that tips the robot toward this direction
    inertia: float  # [kg m] it falls by this times the trunk's acceleration...
    stiffness: float  # [N] ...and rises by this times the trunk's shift...
    load: float  # [N] ...and falls by this times the ZMP's shift
    first_moment: Motion  # [kg m] the sum of mass * position


@kernel
def zmp_residual(linkage: Linkage, instant: Instant, trunk: Motion) -> Residual:
    """Return the residual for that motion of the trunk's centre."""
    facing, yaw_rate, yaw_acceleration = instant.facing, instant.turn[0], instant.turn[1]
    total = Residual(0j, 0.0, 0.0, 0.0, Motion(ZERO, ZERO, ZERO))
    total = _with_body(total, instant, linkage.trunk_mass, 0.0, trunk)
    torque = 0.0  # [N m] sum(I theta'')
    for side in range(2):
        # Until `_in_world`, motions are from the trunk's centre, in the axes of the model's plane.
        sole = plus(load(instant.soles[side]), trunk, -1.0)
        sole = turned(sole, facing.conjugate(), -yaw_rate, -yaw_acceleration)
        hip = _in_space(linkage.hip, 0.5 * outward(side) * linkage.hip_width)
        reach = shifted(sole, _in_space(linkage.ankle, 0.0) - hip)
        thigh, shank = bend_leg(linkage, _in_plane(reach))
        for segment, top, vector in (
            (linkage.thigh, (0j, 0j, 0j), thigh),
            (linkage.shank, thigh, shank),
        ):
            centre = _in_world(instant, trunk, shifted(_centre(segment, top, vector, reach), hip))
            total = _with_body(total, instant, segment.mass, segment.share, centre)
            torque += segment.inertia * angular_acceleration(vector)
        foot = _in_world(instant, trunk, shifted(sole, _in_space(linkage.foot_centre, 0.0)))
        total = _with_body(total, instant, linkage.foot_mass, 1.0, foot)
    moment = total.moment + facing * torque
    return Residual(moment, total.inertia, total.stiffness, total.load, total.first_moment)


@kernel
def standing_place(linkage: Linkage, instant: Instant, guess: Vec) -> complex:
    """Return where [m] the trunk, as high as `guess`, stays at rest over feet that are still."""
    place = flat(guess)
    for _ in range(_MOST_ROUNDS):
        residual = zmp_residual(linkage, instant, Motion(raised(place, guess.z), ZERO, ZERO))
        step = residual.moment * (1.0 / residual.stiffness)
        place -= step
        if abs(step) < _TOLERANCE:
            break
    return place


@kernel
def _with_body(
    total: Residual, instant: Instant, mass: float, share: float, at: Motion
) -> Residual:
    """Add a body, which takes that `share` of its motion from a foot, the rest from the trunk."""
    weight = mass * (GRAVITY + at.acceleration.z)
    inertia = mass * (at.position.z - instant.ground)
    return Residual(
        total.moment + (flat(at.position) - instant.zmp) * weight - flat(at.acceleration) * inertia,
        total.inertia + (1.0 - share) * inertia,
        total.stiffness + (1.0 - share) * weight,
        total.load + weight,
        plus(total.first_moment, at, mass),
    )


@kernel
def _centre(segment: Segment, top: Planar, vector: Planar, reach: Motion) -> Motion:
    """Return the motion of a segment's centre from the hip, given that of its upper joint."""
    centre, share = segment.centre, segment.share
    return Motion(
        _in_space(top[0] + centre * vector[0], share * reach.position.y),
        _in_space(top[1] + centre * vector[1], share * reach.velocity.y),
        _in_space(top[2] + centre * vector[2], share * reach.acceleration.y),
    )


@kernel
def _in_world(instant: Instant, trunk: Motion, from_trunk: Motion) -> Motion:
    return plus(trunk, turned(from_trunk, instant.facing, instant.turn[0], instant.turn[1]), 1.0)


@kernel
def _in_plane(motion: Motion) -> Planar:
    p, v, a = motion
    return complex(p.x, p.z), complex(v.x, v.z), complex(a.x, a.z)


@kernel
def _in_space(planar: complex, sideways: float) -> Vec:
    return Vec(planar.real, sideways, planar.imag)
