"""What a calibration keeps of each sample: means over short spans, and Fourier sums of the dither.

It needs only the screened readings and the targets that were sent, so a bag serves as well as a
robot. Vectors are in the trunk's axes, unless they are said to be level.
"""

import cmath
import math
from typing import Annotated, Any

import numpy as np

from balance_controller.calibration.motion import LINES, ankle_pitch
from balance_controller.interfaces import PerJoint
from balance_controller.sensing.measurement import wrench_on_sole
from balance_controller.supervision.supervisor import Supervisor
from biped_core.compute.jit import compiled, kernel
from biped_core.compute.record import Record, Triple
from biped_core.geometry.spatial import (
    GRAVITY,
    UP,
    ZERO,
    Mat,
    Vec,
    about,
    cross,
    flat,
    from_quaternion,
    inner,
    mat,
    put,
    transposed,
    vec,
    yaw_of,
)
from biped_core.model.kinematics import Chain, Frame, first_moment, forward_kinematics
from biped_core.model.robot import Robot

ROWS, ROW_TIME = 240, 0.1  # spans, and [s] of each
DURATION = ROWS * ROW_TIME  # [s]

_LINE_COUNT = len(LINES)
_BASELINE_TIME = 0.05  # [s]
_CREEPS = (0.005, 0.02, 0.06)  # [rad/s] in which a friction may turn round: tanh(speed / creep)
_SIGNALS = 3 + len(_CREEPS)  # of an ankle: its target, angle and torque, and each of those tanh


class Row(Record):
    """Integrals over the time of one span. Divided by `time` they are its means."""

    time: float  # [s]
    clock: float  # [s] since the first sample
    targets: PerJoint  # [rad]
    angles: PerJoint  # [rad]
    torques: PerJoint  # [N m] that each joint gives, by the foot's wrench and the leg's weight
    sliding: PerJoint  # the sign of each joint's speed
    twists: Annotated[list[float], 12, 6]  # of its sole, by each joint: [rad/rad], then [m/rad]
    soles: Annotated[list[float], 2, 3]  # [m] their centres
    wrenches: Annotated[list[float], 2, 6]  # of the ground there: [N m], then [N]
    turn: Triple  # [rad] the integral of the gyro
    rate: Triple  # [rad/s] the gyro
    specific_force: Triple  # [m/s^2] level, as are the next three
    force: Triple  # [N] of the ground on both feet
    moment: complex  # [N m] its load times the ZMP, from the model's CoM
    height: float  # [m] of that CoM over the soles


class Samples(Record):
    """All that the fit is given."""

    count: int  # of samples
    time: float  # [s] that they cover
    turn: Triple  # [rad] the integral of the gyro
    rows: Annotated[list[Row], ROWS]
    spectra: Annotated[list[complex], 2, _SIGNALS, _LINE_COUNT]  # of each ankle's pitch
    baselines: Annotated[list[float], 2, _SIGNALS]  # those signals, low-passed
    chain: Chain


@compiled
def take_sample(robot: Robot, supervisor: Supervisor, into: Samples) -> None:
    """Add the supervisor's screened sample, and the targets that answered it."""
    readings, dt = supervisor.sensing.readings, supervisor.dt
    R_trunk_imu = mat(robot.body.imu.rotation)
    row = into.rows[min(int((into.time + 0.5 * dt) / ROW_TIME), ROWS - 1)]
    into.count, into.time, row.time = into.count + 1, into.time + dt, row.time + dt
    row.clock += into.time * dt
    rate = R_trunk_imu @ vec(readings.imu_gyro)
    _add(row.rate, rate, dt)
    _add(row.turn, vec(into.turn) + rate * (0.5 * dt), dt)
    _add(into.turn, rate, dt)

    x, y, z, w = readings.imu_quaternion
    R_world_trunk = from_quaternion(x, y, z, w) @ transposed(R_trunk_imu)
    R_level_trunk = about(UP, -yaw_of(R_world_trunk)) @ R_world_trunk
    _add(row.specific_force, R_level_trunk @ (R_trunk_imu @ vec(readings.imu_accel)), dt)
    mass_moment, force, moment = vec(robot.body.trunk.com) * robot.body.trunk.mass, ZERO, ZERO
    for side in range(2):
        centre, on_sole, torque = _sample_leg(robot, supervisor, side, R_level_trunk, row, into)
        mass_moment = mass_moment + first_moment(robot.body.legs[side], into.chain)
        force, moment = force + on_sole, moment + torque + cross(centre, on_sole)
    com = mass_moment * (1.0 / robot.body.mass)
    _add(row.force, R_level_trunk @ force, dt)
    height = (R_level_trunk @ (com - centre)).z
    under_com = com - transposed(R_level_trunk) @ UP * height
    row.moment += 1j * flat(R_level_trunk @ (moment - cross(under_com, force))) * dt
    row.height += height * dt


@kernel
def _sample_leg(
    robot: Robot,
    supervisor: Supervisor,
    side: int,
    R_level_trunk: Mat,
    row: Row,
    into: Samples,
) -> tuple[Vec, Vec, Vec]:
    """Add one leg's part. Return its sole's centre [m], and the force and the torque there."""
    leg, chain, readings = robot.body.legs[side], into.chain, supervisor.sensing.readings
    targets, dt = supervisor.targets, supervisor.dt
    for index in range(6):
        chain.links[index].angle = readings.joint_positions[6 * side + index]
    centre, R_trunk_sole = forward_kinematics(leg, chain, Frame(ZERO, about(UP, 0.0)))
    force, torque = wrench_on_sole(leg, readings.wrenches[side])
    force, torque = R_trunk_sole @ force, R_trunk_sole @ torque
    _add(row.soles[side], centre, dt)
    _add_pair(row.wrenches[side], torque, force, dt)

    gravity = transposed(R_level_trunk) @ UP * -GRAVITY
    outer_force, outer_moment = force, torque + cross(centre, force)  # on the links past a joint
    for index in range(5, -1, -1):
        link, joint = chain.links[index], 6 * side + index
        weight, axis = gravity * leg.joints[index].link.mass, vec(link.axis)
        outer_force, outer_moment = (
            outer_force + weight,
            outer_moment + cross(vec(link.com), weight),
        )
        load = -inner(axis, outer_moment - cross(vec(link.origin), outer_force))
        speed = readings.joint_velocities[joint]
        sliding = math.tanh(speed / _CREEPS[0])
        row.targets[joint] += targets.sent[joint] * dt
        row.angles[joint] += link.angle * dt
        row.torques[joint] += load * dt
        row.sliding[joint] += sliding * dt
        _add_pair(row.twists[joint], axis, cross(axis, centre - vec(link.origin)), dt)
        if index == ankle_pitch(robot, side):
            softer = math.tanh(speed / _CREEPS[1]), math.tanh(speed / _CREEPS[2])
            _add_lines((targets.sent[joint], link.angle, load, sliding, *softer), side, dt, into)
    return centre, force, torque


@kernel
def _add_lines(signals: tuple[float, ...], side: int, dt: float, into: Samples) -> None:
    """Add to the Fourier transforms, past a high-pass and a window against the slow waves."""
    baselines: Any = into.baselines[side]
    spectra: Any = into.spectra[side]
    share = dt / (_BASELINE_TIME + dt) if into.count > 1 else 1.0
    for signal in range(_SIGNALS):
        baselines[signal] += (signals[signal] - baselines[signal]) * share
    window = math.sin(math.pi * min(into.time / DURATION, 1.0)) ** 2 * dt
    for line in range(_LINE_COUNT):
        phasor = cmath.rect(window, -math.tau * LINES[line] * into.time)
        for signal in range(_SIGNALS):
            spectra[signal, line] += (signals[signal] - baselines[signal]) * phasor


@kernel
def _add_pair(sums: Any, angular: Vec, linear: Vec, dt: float) -> None:
    _add(sums[:3], angular, dt)
    _add(sums[3:], linear, dt)


@kernel
def _add(sums: Any, vector: Vec, dt: float) -> None:
    put(sums, vec(sums) + vector * dt)


def row_means(samples: Samples) -> Any:
    """Return the rows as a structured array of means."""
    rows = np.asarray(samples.rows)
    words = rows.view(np.float64).reshape(ROWS, -1)
    return (words / words[:, :1]).view(rows.dtype)[:, 0]
