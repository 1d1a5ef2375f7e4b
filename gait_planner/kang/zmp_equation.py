"""The ZMP equation of the seven bodies (eq. 2), and the standing start (eq. 19-23).

From here on the model is in space, with z up. Its plane turns with the feet, and each body moves
out of it by its share of the way from the hip to the foot. The equation is kept as a moment,

    sum(m ((r - zmp) (g + z'') - z r'')) + sum(I theta'') forward = 0,

with r a body's place seen from above. Its forward part is the paper's, but for the last sum.
"""

from typing import Annotated, NamedTuple

from biped_core.jit import kernel
from biped_core.plan import Motion
from biped_core.reach import outward
from biped_core.record import Record
from biped_core.spatial import GRAVITY, ZERO, Vec, flat, raised
from gait_planner.kang.constraints import Planar, angular_acceleration, bend_leg
from gait_planner.kang.linkage import Linkage, Segment
from gait_planner.kang.motions import Stored, load, plus, shifted, turned

_TOLERANCE = 1e-9  # [m]
_MOST_ROUNDS = 30


class Instant(Record):
    """The driving constraints and the desired ZMP at one time."""

    soles: Annotated[list[Stored], 2]
    facing: complex  # the direction of the model's plane
    turn: Annotated[list[float], 2]  # [rad/s], [rad/s^2] of that direction
    zmp: complex  # [m]
    ground: float  # [m] its height


class Balance(NamedTuple):
    """The ZMP equation's residual, and how it changes if the legs' bend does not."""

    moment: complex  # [N m] that tips the robot toward this direction
    inertia: float  # [kg m] it falls by this times the trunk's acceleration...
    stiffness: float  # [N] ...and rises by this times the trunk's shift...
    load: float  # [N] ...and falls by this times the ZMP's shift
    first_moment: Motion  # [kg m] the sum of mass * position


@kernel
def balance(linkage: Linkage, instant: Instant, trunk: Motion) -> Balance:
    """Return the ZMP equation for that motion of the trunk's centre."""
    facing, rate, gain = instant.facing, instant.turn[0], instant.turn[1]
    still = Motion(ZERO, ZERO, ZERO)
    total = _with_body(Balance(0j, 0.0, 0.0, 0.0, still), instant, linkage.trunk_mass, 0.0, trunk)
    spin = 0.0
    for side in range(2):
        sole = turned(
            plus(load(instant.soles[side]), trunk, -1.0), facing.conjugate(), -rate, -gain
        )
        hip = _in_space(linkage.hip, 0.5 * outward(side) * linkage.hip_width)
        reach = shifted(sole, _in_space(linkage.ankle, 0.0) - hip)
        thigh, shank = bend_leg(linkage, _in_plane(reach))
        for segment, top, vector in (
            (linkage.thigh, (0j, 0j, 0j), thigh),
            (linkage.shank, thigh, shank),
        ):
            centre = turned(shifted(_centre(segment, top, vector, reach), hip), facing, rate, gain)
            total = _with_body(
                total, instant, segment.mass, segment.share, plus(trunk, centre, 1.0)
            )
            spin += segment.inertia * angular_acceleration(vector)
        foot = turned(shifted(sole, _in_space(linkage.foot_centre, 0.0)), facing, rate, gain)
        total = _with_body(total, instant, linkage.foot_mass, 1.0, plus(trunk, foot, 1.0))
    return Balance(total.moment + facing * spin, total[1], total[2], total[3], total[4])


@kernel
def stand(linkage: Linkage, instant: Instant, guess: Vec) -> complex:
    """Return where [m] the trunk, as high as `guess`, stays at rest over feet that are still."""
    place = flat(guess)
    for _ in range(_MOST_ROUNDS):
        residual = balance(linkage, instant, Motion(raised(place, guess.z), ZERO, ZERO))
        step = residual.moment * (1.0 / residual.stiffness)
        place -= step
        if abs(step) < _TOLERANCE:
            break
    return place


@kernel
def _with_body(total: Balance, instant: Instant, mass: float, share: float, at: Motion) -> Balance:
    """Add a body, which takes that `share` of its motion from a foot, the rest from the trunk."""
    weight, lever = mass * (GRAVITY + at.acceleration.z), mass * (at.position.z - instant.ground)
    return Balance(
        total.moment + (flat(at.position) - instant.zmp) * weight - flat(at.acceleration) * lever,
        total.inertia + (1.0 - share) * lever,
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
def _in_plane(motion: Motion) -> Planar:
    p, v, a = motion
    return complex(p.x, p.z), complex(v.x, v.z), complex(a.x, a.z)


@kernel
def _in_space(planar: complex, sideways: float) -> Vec:
    return Vec(planar.real, sideways, planar.imag)
