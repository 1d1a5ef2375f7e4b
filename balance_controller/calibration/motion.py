"""The motion of a calibration: slow waves on top of the planned stand, and a dither of the ankles.

All run at once, each at its own frequency, so that a regression can tell their effects apart. The
joints then keep moving, and their friction has a known sign.
"""

import math
from typing import Annotated

from balance_controller.interfaces import BodyCommand, EstimatedState, JointCommand, Reference
from balance_controller.supervision.targets import ease
from biped_core.compute.jit import compiled, kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import clip, dot, heading
from biped_core.geometry.spatial import GRAVITY, flat, put, raised, vec
from biped_core.messages.setpoint import Setpoint, mean_yaw
from biped_core.messages.swing import quintic
from biped_core.model.body import KNEE, LEFT, RIGHT
from biped_core.model.robot import Robot

RISE_TIME, FADE_TIME = 1.5, 0.8  # [s] in which the waves begin, and end
LINES = (3.0, 4.5, 6.25, 8.0, 10.25, 12.5, 15.0, 17.75, 21.0, 24.5)  # [Hz] of the dither

_AHEAD, _ASIDE, _DOWN, _TWIST, _SQUEEZE = range(5)
_FREQUENCIES = (0.25, 0.35, 0.45, 0.3, 0.2)  # [Hz] of those waves
_SIZES = (
    0.2,  # [of the sole's half-length] of the CoM, forward and back
    0.13,  # [of the stance's width] of the CoM, to each side
    0.012,  # [of the pendulum's height] half the depth of a squat
    0.25,  # [of the sole's half-length] one foot's CoP goes forward, and the other's back
    0.05,  # [of the weight] with which the feet push apart, and pull together
)
_DITHER = 0.004  # [of weight * leg length] torque of each line on a blocked, nominal ankle
_MAX_DITHER = 0.001  # [rad] of each line
_DITHER_FADE = 0.1  # [s]
_SQUEEZE_RATE = 4.0  # [1/s] bandwidth of the force's integrator, on nominal servos
_MAX_SPREAD, _SPREAD_SPEED = 0.02, 0.025  # [of the leg's length, and per s] of each sole's target
_DITHER_RIPPLE = 0.005  # [of weight * leg length] RMS of an ankle's torque, to which it is cut
_SQUEEZE_RIPPLE = 0.012  # [of the weight] RMS of the shear, at which the integrator is slowed
_RIPPLE_TIME, _POWER_TIME = 0.015, 0.15  # [s] of two high-passes on those; of their mean square
_LEAST_GAIN, _GAIN_RATE = 0.02, 2.5  # where an `AutoGain` begins, and [1/s] how fast it grows


class AutoGain(Record):
    """A gain of up to 1 that keeps a force's ripple in bounds, however stiff the robot is."""

    gain: float  # 0 before the first sample
    means: Annotated[list[float], 2]  # that the high-passes take off, in allowed ripples
    power: float  # the ripple's mean square, likewise


class Motion(Record):
    """The state of the motion. Times are on the balancer's clock."""

    start: float  # [s]
    end: float  # [s] from which it fades
    spread: float  # [m] of each sole's target, outward
    squeeze: AutoGain
    dither: AutoGain
    com: complex  # [m] by which it now displaces the CoM...
    dcm: complex  # [m] ...the DCM...
    zmp: complex  # [m] ...and the ZMP


@compiled
def displace(robot: Robot, motion: Motion, reference: Reference) -> None:
    """Add the waves of the CoM to what the plan asks for."""
    _displace(robot, motion, reference.ahead)
    motion.com, motion.dcm, motion.zmp = _displace(robot, motion, reference.now)


@compiled
def twist_feet(robot: Robot, motion: Motion, reference: Reference, state: EstimatedState) -> None:
    """Shift the CoPs that the stabilizer sees, so that it moves the true ones in opposition.

    This ends at once: the admittance smooths it, and would integrate it on a dead foot sensor.
    """
    if reference.ahead.time >= motion.end:
        return
    shift = _wave(motion, _TWIST, reference.now.time)[0] * robot.body.sole_corner.real
    moment = heading(mean_yaw(reference.now)) * (shift * 0.5 * robot.body.mass * GRAVITY)
    state.cop_moments[LEFT] -= moment
    state.cop_moments[RIGHT] += moment


@compiled
def squeeze_feet(
    robot: Robot, motion: Motion, reference: Reference, shear: complex, body: BodyCommand
) -> None:
    """Spread the soles' targets until the ground pushes them together as hard as the wave asks.

    `shear` [N] is half the right sole's minus the left's, in the plan frame. A leg yields by about
    length^2 / stiffness per newton, so spread' = rate * that * (desired - measured force).
    """
    leg, time, dt = robot.body.legs[LEFT], reference.ahead.time, reference.dt
    outward = 1j * heading(mean_yaw(reference.now))
    if time < motion.end:
        weight, force = robot.body.mass * GRAVITY, dot(shear, outward)
        _adapt(motion.squeeze, force / (_SQUEEZE_RIPPLE * weight), dt)
        gain = motion.squeeze.gain * _SQUEEZE_RATE * leg.length**2 / leg.joints[1].stiffness
        speed, most = gain * (_wave(motion, _SQUEEZE, time)[0] * weight - force), leg.length
        motion.spread += clip(speed, -_SPREAD_SPEED * most, _SPREAD_SPEED * most) * dt
        motion.spread = clip(motion.spread, -_MAX_SPREAD * most, _MAX_SPREAD * most)
    shift = raised(outward * (motion.spread * _left_of(motion, FADE_TIME, time)), 0.0)
    put(body.soles[LEFT].position, vec(body.soles[LEFT].position) + shift)
    put(body.soles[RIGHT].position, vec(body.soles[RIGHT].position) - shift)


@compiled
def dither_ankles(
    robot: Robot, motion: Motion, reference: Reference, state: EstimatedState, joints: JointCommand
) -> None:
    """Add the LINES to the ankles' pitch: alike on both at every other line, and else opposed."""
    time, scale = reference.ahead.time, robot.body.mass * GRAVITY * robot.body.legs[LEFT].length
    torque = dot(state.cop_moments[LEFT], heading(mean_yaw(reference.now)))
    _adapt(motion.dither, torque / (_DITHER_RIPPLE * scale), reference.dt)
    gain = motion.dither.gain * _left_of(motion, _DITHER_FADE, time)
    for side in range(2):
        leg = robot.body.legs[side]
        index = ankle_pitch(robot, side)
        size = gain * min(_DITHER * scale / leg.joints[index].stiffness, _MAX_DITHER)
        for line in range(len(LINES)):
            sign = -1.0 if side == RIGHT and line % 2 else 1.0
            phase = math.pi * line * line / len(LINES)  # Schroeder's, for a low peak
            wave = math.sin(math.tau * LINES[line] * (time - motion.start) + phase)
            joints.offsets[6 * side + index] += size * sign * leg.joints[index].axis[1] * wave


@kernel
def ankle_pitch(robot: Robot, side: int) -> int:
    """Return the place in its leg of the ankle's joint whose axis points most to the side."""
    joints = robot.body.legs[side].joints
    return KNEE + 1 if abs(joints[KNEE + 1].axis[1]) > abs(joints[KNEE + 2].axis[1]) else KNEE + 2


@kernel
def _adapt(auto: AutoGain, force: float, dt: float) -> None:
    """Gain' = rate * gain * (1 - the mean square of the ripple), for a `force` in its units."""
    if auto.gain == 0.0:
        auto.gain, auto.means[0] = _LEAST_GAIN, force
    for stage in range(2):
        auto.means[stage] += (force - auto.means[stage]) * dt / (_RIPPLE_TIME + dt)
        force -= auto.means[stage]
    auto.power += (force**2 - auto.power) * dt / (_POWER_TIME + dt)
    growth = math.exp(_GAIN_RATE * max(1.0 - auto.power, -4.0) * dt)
    auto.gain = clip(auto.gain * growth, _LEAST_GAIN, 1.0)


@kernel
def _displace(robot: Robot, motion: Motion, setpoint: Setpoint) -> tuple[complex, complex, complex]:
    """Move the pendulum, and the ZMP as its dynamics demand. Return the CoM's, DCM's and ZMP's."""
    masses, time, forward = robot.masses, setpoint.time, heading(mean_yaw(setpoint))
    x, y, z = _wave(motion, _AHEAD, time), _wave(motion, _ASIDE, time), _wave(motion, _DOWN, time)
    length, width = robot.body.sole_corner.real, robot.stance.width
    position = forward * complex(x[0] * length, y[0] * width)
    velocity = forward * complex(x[1] * length, y[1] * width)
    acceleration = raised(forward * complex(x[2] * length, y[2] * width), z[2] * masses.height)
    share = masses.pendulum_mass / robot.body.mass
    dcm = position + velocity * (1.0 / masses.omega)
    zmp = (position - flat(acceleration) * (1.0 / masses.omega**2)) * share
    put(setpoint.pendulum, vec(setpoint.pendulum) + raised(position, z[0] * masses.height))
    put(setpoint.acceleration, vec(setpoint.acceleration) + acceleration)
    put(setpoint.force, vec(setpoint.force) + acceleration * masses.pendulum_mass)
    setpoint.dcm += dcm
    setpoint.zmp += zmp
    return position * share, dcm, zmp


@kernel
def _wave(motion: Motion, wave: int, time: float) -> tuple[float, float, float]:
    """Return a wave and its two derivatives. Quintics take it from rest, and back to rest."""
    rate, size = math.tau * _FREQUENCIES[wave], _SIZES[wave]
    until = clip(time, motion.start, motion.end)
    sine = _sine(size, rate, until - motion.start, wave == _DOWN)
    onset = quintic(
        _sine(size, rate, 0.0, wave == _DOWN), 0.0, motion.start, motion.start + RISE_TIME, until
    )
    state = sine[0] - onset[0], sine[1] - onset[1], sine[2] - onset[2]
    return quintic(state, 0.0, until, until + FADE_TIME, time)


@kernel
def _sine(size: float, rate: float, time: float, downward: bool) -> tuple[float, float, float]:
    """Return size sin(rate t), or if `downward` size (cos(rate t) - 1), and two derivatives."""
    angle = rate * time + 0.5 * math.pi * downward
    value = size * math.sin(angle)
    return value - size * downward, size * rate * math.cos(angle), -rate * rate * value


@kernel
def _left_of(motion: Motion, duration: float, time: float) -> float:
    """Return the share that is left at `time` of what fades in `duration` [s] from the end."""
    return 1.0 - ease(max(time - motion.end, 0.0) / duration)
