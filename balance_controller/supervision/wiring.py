"""Check the sensors against each other while the weight first shifts, before a foot lifts.

At rest, swapped foot sensors and a yawed IMU read just like good ones. In motion they break laws:

    the ground's moment about the CoM is the rate of the angular momentum about it
    the accelerometer reads what the legs make the trunk do, and the ground's shear over the mass

Each signal is band-passed, so that offsets and noise drop out. All are level vectors, x + iy.
"""

import cmath
import math
from typing import Annotated

from balance_controller.estimation.measurement import Attitude, Sole, Sums, wrench_on_sole
from balance_controller.sensing import Sensing
from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import dot
from biped_core.geometry.spatial import GRAVITY, Vec, cross, flat, vec
from biped_core.messages.readings import Wrench
from biped_core.model.body import Leg
from biped_core.model.kinematics import Frame
from biped_core.model.robot import Robot

YAWED = 0.45  # [rad] between two accounts of one motion

_FAST, _SLOW = 0.03, 0.3  # [s] the band; the means are over the latter
_WARM_UP = 3.0 * _FAST  # [s]
_LEAST_MOMENT = 0.1  # [of the weight times a sole's half-width] that proves anything
_LEAST_ACCELERATION = 0.008 * GRAVITY  # [m/s^2] likewise
_BETTER = 0.3  # [of the mean square miss] that is left if the feet are taken to be swapped
_COHERENT = 0.8  # correlation from which two signals show the same motion
_PUSH_ARM = 0.5  # [of the CoM's height] from the CoM to a push, at which it is allowed for
# The miss of the moments as wired and if swapped; the ground's moment; and the moments of the level
# and the upward force that the feet do not account for.
_WIRED, _SWAPPED, _GROUND, _PUSH, _UNFELT = range(5)


class Band(Record):
    """The two low-passes of a signal."""

    fast: complex
    slow: complex


class Pair(Record):
    """Mean products of two signals a and b that should be equal."""

    cross: complex  # conj(a) b
    squares: Annotated[list[float], 2]


class Wiring(Record):
    """The evidence since feedback began."""

    time: float  # [s] that it covers
    closed: bool  # a foot has lifted
    bands: Annotated[list[Band], 8]
    angular: complex  # [kg m^2/s] momentum about the CoM, in the last sample
    linear: complex  # [kg m/s] momentum relative to the IMU, likewise
    moments: Annotated[list[float], 5]  # [N^2 m^2] mean squares: _WIRED and so on
    by_legs: Pair  # the acceleration by the legs, and by the accelerometer
    by_shear: Pair  # by the feet's shear, and by the accelerometer


@kernel
def weigh_wiring(
    robot: Robot,
    wiring: Wiring,
    sensing: Sensing,
    attitude: Attitude,
    body: tuple[Sums, tuple[Sole, Sole]],
    dt: float,
) -> None:
    """Take in a sample of a robot on both feet, `dt` [s] after the last."""
    soles, bands, share = body[1], wiring.bands, min(dt / _SLOW, 1.0)
    step = dt if wiring.time > 0.0 else math.inf
    wiring.time += dt
    _weigh_moments(robot, wiring, sensing, attitude, body, step)
    imu = attitude.rotation @ vec(robot.body.imu.position)
    velocity = 0.5 * (_by_leg(attitude, soles[0], imu) + _by_leg(attitude, soles[1], imu))
    felt = _band_pass(bands[0], flat(attitude.support), step)[0]
    shear = _band_pass(bands[1], (soles[0].shear + soles[1].shear) * (1.0 / robot.body.mass), step)
    _correlate(wiring.by_legs, _band_pass(bands[2], velocity, step)[1], felt, share)
    _correlate(wiring.by_shear, shear[0], felt, share)


@kernel
def _weigh_moments(
    robot: Robot,
    wiring: Wiring,
    sensing: Sensing,
    attitude: Attitude,
    body: tuple[Sums, tuple[Sole, Sole]],
    dt: float,
) -> None:
    (sums, soles), mass = body, robot.body.mass
    com = sums.moment * (1.0 / mass)
    swept = cross(attitude.spin, attitude.rotation @ vec(robot.body.imu.position))
    angular = flat(sums.angular_momentum - cross(com, sums.momentum))
    linear = flat(sums.momentum - swept * mass)
    if math.isinf(dt):
        wiring.angular, wiring.linear = angular, linear
    rate = (angular - wiring.angular) * (1.0 / dt)
    pushed = (linear - wiring.linear) * (1.0 / dt) + mass * flat(attitude.support)
    pushed -= soles[0].shear + soles[1].shear
    wiring.angular, wiring.linear = angular, linear
    wired = swapped = 0j
    for side in range(2):
        leg, frame, wrenches = robot.body.legs[side], soles[side].frame, sensing.readings.wrenches
        wired += _moment(leg, frame, wrenches[side], com)
        swapped += _moment(leg, frame, wrenches[1 - side], com)
    unfelt = soles[0].load + soles[1].load - mass * attitude.support.z
    aside, upward = pushed * _PUSH_ARM * robot.masses.height, unfelt * 0.5 * robot.stance.width
    signals = wired - rate, swapped - rate, wired, aside, complex(upward, 0.0)
    for index in range(5):
        band = wiring.bands[3 + index]
        if wiring.time < _WARM_UP:  # the first sample is no offset if the robot is already moving
            band.slow = band.fast
        value = _band_pass(band, signals[index], dt)[0]
        wiring.moments[index] += (dot(value, value) - wiring.moments[index]) * min(dt / _SLOW, 1.0)


@kernel
def _moment(leg: Leg, sole: Frame, wrench: Wrench, point: Vec) -> complex:
    """Return the level moment [N m] about `point` of a wrench that is read on that leg."""
    force, torque = wrench_on_sole(leg, wrench)
    return flat(sole.rotation @ torque + cross(sole.position - point, sole.rotation @ force))


@kernel
def feet_are_swapped(robot: Robot, wiring: Wiring) -> bool:
    """Return whether the moments balance far better with each sensor taken for the other.

    A push or a sudden offset upsets them too, but also the balance of the forces.
    """
    least = _LEAST_MOMENT * robot.body.mass * GRAVITY * robot.body.sole_corner.imag
    moments = wiring.moments
    other = max(moments[_SWAPPED], moments[_PUSH], moments[_UNFELT])
    return moments[_WIRED] > max(least**2, other / _BETTER)


def moments_balance(wiring: Wiring) -> bool:
    """Return whether the feet's wrenches account for the robot's motion."""
    return bool(wiring.moments[_WIRED] < _BETTER * wiring.moments[_GROUND])


@kernel
def imu_yaw(wiring: Wiring) -> float:
    """Return by how much [rad] the IMU is yawed, if the legs and the feet agree on it; or else 0.

    A push misleads the feet, and a sole that tips misleads the legs.
    """
    legs, shear = _gain(wiring.by_legs), _gain(wiring.by_shear)
    turned = min(abs(cmath.phase(legs)), abs(cmath.phase(shear))) > YAWED
    return -cmath.phase(shear) if turned and abs(cmath.phase(legs / shear)) < YAWED else 0.0


@kernel
def _gain(pair: Pair) -> complex:
    """Return b / a if both are large enough and show the same motion; or else 1."""
    a, b = pair.squares[0], pair.squares[1]
    if min(a, b) > _LEAST_ACCELERATION**2 and dot(pair.cross, pair.cross) > _COHERENT**2 * a * b:
        return pair.cross * (1.0 / a)
    return 1.0 + 0j


@kernel
def _by_leg(attitude: Attitude, sole: Sole, point: Vec) -> complex:
    """Return the velocity [m/s] of a point on the trunk if that sole is still. It needs no gyro."""
    swept = sole.velocity - cross(attitude.spin, sole.frame.position)
    return flat(cross(attitude.spin - sole.spin, point - sole.frame.position) - swept)


@kernel
def _band_pass(band: Band, value: complex, dt: float) -> tuple[complex, complex]:
    """Return the band-passed value and its rate. An infinite `dt` [s] begins anew."""
    band.fast += (value - band.fast) * min(dt / _FAST, 1.0)
    band.slow += (value - band.slow) * min(dt / _SLOW, 1.0)
    rate = (value - band.fast) * (1.0 / _FAST) - (value - band.slow) * (1.0 / _SLOW)
    return band.fast - band.slow, rate


@kernel
def _correlate(pair: Pair, a: complex, b: complex, share: float) -> None:
    pair.cross += (a.conjugate() * b - pair.cross) * share
    pair.squares[0] += (dot(a, a) - pair.squares[0]) * share
    pair.squares[1] += (dot(b, b) - pair.squares[1]) * share
