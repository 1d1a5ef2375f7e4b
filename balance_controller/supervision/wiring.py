"""Check the sensors against each other while the weight first shifts, before a foot lifts.

At rest, swapped foot sensors and a yawed IMU read just like good ones. In motion they break laws:

    the ground's moment about the CoM is the rate of the angular momentum about it
    the accelerometer reads what the legs make the trunk do, and the ground's shear over the mass

Each signal is band-passed, so that offsets and noise drop out. All are level vectors, x + iy.
"""

import cmath
import math
from typing import Annotated

from balance_controller.interfaces import MeasuredSole, Measurement
from balance_controller.sensing.health import Sensing
from balance_controller.sensing.measurement import imu_velocity, wrench_on_sole
from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import dot
from biped_core.geometry.spatial import GRAVITY, Vec, cross, flat, mat, vec
from biped_core.messages.readings import Readings, Wrench
from biped_core.model.body import Leg
from biped_core.model.robot import Robot

YAWED = 0.45  # [rad] between two accounts of one motion

_FAST, _SLOW = 0.03, 0.3  # [s] the band; the means are over the latter
_WARM_UP = 3.0 * _FAST  # [s]
_LEAST_MOMENT = 0.1  # [of the weight times a sole's half-width] that proves anything
_LEAST_ACCELERATION = 0.008 * GRAVITY  # [m/s^2] likewise
_LEAST_RATE, _LEAST_ROCKING = 0.03, 0.003  # [rad/s] likewise
_BETTER = 0.3  # [of the mean square miss] that is left if the feet are taken to be swapped
_COHERENT = 0.8  # correlation from which two signals show the same motion
_ROCKING = 1.5  # the IMU's acceleration over the CoM's, from which the trunk rocks on the hips
_ASKEW = 0.6  # [rad] off the legs' motion, that it can rock in a backlash
_PUSH_ARM = 0.5  # [of the CoM's height] from the CoM to a push, at which it is allowed for
# The miss of the moments as wired and if swapped; and the moments of the level and
# the upward force that the feet do not account for.
_WIRED, _SWAPPED, _PUSH, _UNFELT = range(4)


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
    bands: Annotated[list[Band], 10]
    angular: complex  # [kg m^2/s] momentum about the CoM, in the last sample
    linear: complex  # [kg m/s] momentum relative to the IMU, likewise
    moments: Annotated[list[float], 4]  # [N^2 m^2] mean squares: _WIRED and so on
    by_legs: Pair  # the acceleration by the legs, and by the accelerometer
    by_shear: Pair  # by the feet's shear, and by the accelerometer
    by_gyro: Pair  # the trunk's rate by the IMU's orientation, and by its gyro
    by_joints: Pair  # by the joints, and by the gyro


@kernel
def update_wiring(
    robot: Robot, wiring: Wiring, sensing: Sensing, measurement: Measurement, dt: float
) -> None:
    """Take in a sample of a robot on both feet, `dt` [s] after the last."""
    left, right = measurement.soles[0], measurement.soles[1]
    bands, share = wiring.bands, min(dt / _SLOW, 1.0)
    step = dt if wiring.time > 0.0 else math.inf
    wiring.time += dt
    _update_moments(robot, wiring, sensing.readings, measurement, step)
    imu = mat(measurement.rotation) @ vec(robot.body.imu.position)
    rate = vec(measurement.angular_velocity)
    velocity = 0.5 * (_by_leg(rate, left, imu) + _by_leg(rate, right, imu))
    measured = _band_pass(bands[0], flat(vec(measurement.specific_force)), step)[0]
    shear = _band_pass(bands[1], (left.shear + right.shear) * (1.0 / robot.body.mass), step)
    _correlate(wiring.by_legs, _band_pass(bands[2], velocity, step)[1], measured, share)
    _correlate(wiring.by_shear, shear[0], measured, share)
    turn = mat(measurement.rotation) @ (mat(robot.body.imu.rotation) @ vec(sensing.turn_rate))
    rates = _band_pass(bands[7], flat(turn), step)[0], _band_pass(bands[8], flat(rate), step)[0]
    _correlate(wiring.by_gyro, rates[0], rates[1], share)
    slip = (vec(left.angular_velocity) + vec(right.angular_velocity)) * 0.5
    _correlate(wiring.by_joints, _band_pass(bands[9], flat(rate - slip), step)[0], rates[1], share)


@kernel
def _update_moments(
    robot: Robot, wiring: Wiring, readings: Readings, measurement: Measurement, dt: float
) -> None:
    soles, mass, specific_force = (
        measurement.soles,
        robot.body.mass,
        vec(measurement.specific_force),
    )
    com, momentum = vec(measurement.first_moment) * (1.0 / mass), vec(measurement.linear_momentum)
    angular = flat(vec(measurement.angular_momentum) - cross(com, momentum))
    linear = flat(momentum - imu_velocity(robot, measurement) * mass)
    if math.isinf(dt):
        wiring.angular, wiring.linear = angular, linear
    rate = (angular - wiring.angular) * (1.0 / dt)
    pushed = (linear - wiring.linear) * (1.0 / dt) + mass * flat(specific_force)
    pushed -= soles[0].shear + soles[1].shear
    wiring.angular, wiring.linear = angular, linear
    wired = swapped = 0j
    for side in range(2):
        wired += _moment(robot.body.legs[side], soles[side], readings.wrenches[side], com)
        swapped += _moment(robot.body.legs[side], soles[side], readings.wrenches[1 - side], com)
    unfelt = soles[0].load + soles[1].load - mass * specific_force.z
    aside, upward = pushed * _PUSH_ARM * robot.masses.height, unfelt * 0.5 * robot.stance.width
    signals = wired - rate, swapped - rate, aside, complex(upward, 0.0)
    for index in range(4):
        band = wiring.bands[3 + index]
        if wiring.time < _WARM_UP:  # the first sample is no offset if the robot is already moving
            band.slow = band.fast
        value = _band_pass(band, signals[index], dt)[0]
        wiring.moments[index] += (dot(value, value) - wiring.moments[index]) * min(dt / _SLOW, 1.0)


@kernel
def _moment(leg: Leg, sole: MeasuredSole, wrench: Wrench, point: Vec) -> complex:
    """Return the level moment [N m] about `point` of a wrench that is read on that leg."""
    force, torque = wrench_on_sole(leg, wrench)
    R_odom_sole = mat(sole.rotation)
    return flat(R_odom_sole @ torque + cross(vec(sole.position) - point, R_odom_sole @ force))


@kernel
def feet_are_swapped(robot: Robot, wiring: Wiring) -> bool:
    """Return whether the moments balance far better with each sensor taken for the other."""
    better = wiring.moments[_SWAPPED] < _BETTER * wiring.moments[_WIRED]
    return better and torques_disagree(robot, wiring)


@kernel
def torques_disagree(robot: Robot, wiring: Wiring) -> bool:
    """Return whether the moments do not balance, while the forces do.

    A push or a sudden offset upsets both.
    """
    least = _LEAST_MOMENT * robot.body.mass * GRAVITY * robot.body.sole_corner.imag
    other = max(wiring.moments[_PUSH], wiring.moments[_UNFELT])
    return not wiring.closed and wiring.moments[_WIRED] > max(least**2, other / _BETTER)


@kernel
def imu_yaw(wiring: Wiring) -> float:
    """Return by how much [rad] the IMU is yawed, if the legs and the feet agree on it; or else 0.

    A push misleads the feet, and a sole that tips misleads the legs. A trunk that rocks behind the
    encoders misleads both, so if it rocks, its rate by the joints must agree too.
    """
    shear = _gain(wiring.by_shear, _LEAST_ACCELERATION)
    turned = abs(cmath.phase(shear)) > YAWED
    turned &= _agrees(_gain(wiring.by_legs, _LEAST_ACCELERATION), shear)
    if abs(shear) > _ROCKING:
        turned &= abs(cmath.phase(shear)) > _ASKEW
        turned &= _agrees(_gain(wiring.by_joints, _LEAST_ROCKING), shear)
    return -cmath.phase(shear) if turned else 0.0


@kernel
def _agrees(gain: complex, other: complex) -> bool:
    return abs(cmath.phase(gain)) > YAWED > abs(cmath.phase(gain / other))


@kernel
def gyro_is_reversed(wiring: Wiring) -> bool:
    """Return whether the gyro turns against the IMU's own orientation."""
    return abs(cmath.phase(_gain(wiring.by_gyro, _LEAST_RATE))) > math.pi - YAWED


@kernel
def _gain(pair: Pair, least: float) -> complex:
    """Return b / a if both exceed `least` and show the same motion; or else 1."""
    a, b = pair.squares[0], pair.squares[1]
    if min(a, b) > least**2 and dot(pair.cross, pair.cross) > _COHERENT**2 * a * b:
        return pair.cross * (1.0 / a)
    return 1.0 + 0j


@kernel
def _by_leg(trunk_rate: Vec, sole: MeasuredSole, point: Vec) -> complex:
    """Return the velocity [m/s] of a point on the trunk if that sole is still.

    The gyro's `trunk_rate` [rad/s] cancels out of it.
    """
    by_joints = vec(sole.velocity) - cross(trunk_rate, vec(sole.position))
    rate = trunk_rate - vec(sole.angular_velocity)
    return flat(cross(rate, point - vec(sole.position)) - by_joints)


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
