"""The compliance behind the encoders, from the soles that stand still while the encoders move.

Between two moments each sole's twist is zero. By the encoders, the gyro and the joints' axes J:

    J (dq - hip_compliance d(hip torque)) + the trunk's twist + mount_compliance d(sole torque) = 0

That is twelve equations, of which the trunk's unknown shift takes three. The differences remove
the encoders' zeros and the gyro's drift. A joint whose torque is near zero or changes sign may
cross a backlash, so its direction is given little weight; a foot that slips makes an outlier.
"""

import math
from typing import Any

import numpy as np

from balance_controller.calibration.figures import (
    SIGNIFICANT,
    Steps,
    measured,
    negligible,
    unknown,
)
from balance_controller.calibration.regression import jackknife
from balance_controller.calibration.sampling import ROWS
from biped_core.compute.record import Floats
from biped_core.geometry.spatial import GRAVITY
from biped_core.model.body import KNEE, LEFT
from biped_core.model.robot import Robot
from biped_core.profile.figures import Figure
from biped_core.profile.scaling import rounded

_SPAN = 4  # rows between the two moments
_BLOCKS = 12  # of the jackknife, and of the work
_NOISE = 5e-5  # [rad, and of the leg's length] of each equation
_GYRO_NOISE = 1e-4  # [rad] over the span
_FREE = 0.1  # [m] stands for any shift of the trunk
_BACKLASH = 0.005  # [rad]
_SLACK = 0.006  # [of weight * leg length] a torque that may leave a joint inside its backlash
_OUTLIER = 2.0  # times the median misfit, at which a pair of moments has half the weight
_SCALE_ERROR = 0.05  # of a compliance, by the sensors' gains and what the model leaves out
_NEGLIGIBLE = 0.025  # [rad] of deflection under the torque weight * leg length / 2
_LEAST_ERROR, _ROUGHEST = 0.001, 0.05  # [same] of a compliance; beyond the latter it is unknown

_ROLL, _PITCH, _YAW, _AHEAD, _ASIDE, _UP = range(6)  # a sole's equations: [rad], then [m]
_PLACES = np.arange(12)[:, None] % 6  # of each equation or joint, in its leg
_OWN_LEG = np.kron(np.eye(2), np.ones((6, 6)))


def fit_flex(robot: Robot, rows: Any) -> Steps[list[Figure]]:
    """Return the compliance of the hips and of the mount."""
    torque = robot.body.mass * GRAVITY * robot.body.legs[LEFT].length  # [N m]
    size, tables = (ROWS - _SPAN) // _BLOCKS, []
    for first in range(0, _BLOCKS * size, size):
        before, after = rows[first : first + size], rows[first + _SPAN : first + _SPAN + size]
        table, covariance = yield from _equations(robot, before, after)
        yield
        tables.append(np.linalg.solve(np.linalg.cholesky(covariance), table))
        yield
    whitened, weights = np.array(tables), np.ones((_BLOCKS, size, 1, 1))
    for _ in range(4):  # iteratively reweighted, after Cauchy
        weighted = (whitened * weights).reshape(_BLOCKS, 12 * size, -1)
        yield
        products = weighted.transpose(0, 2, 1) @ weighted
        yield
        means, errors = jackknife(products)
        yield
        misfits = ((whitened @ np.append(means, -1.0)) ** 2).sum(axis=-1)
        median = np.sort(misfits, None)[misfits.size // 2]  # np.median would import for 15 ms
        weights = (1.0 + misfits / (_OUTLIER**2 * median))[..., None, None] ** -0.5
        yield
    return [
        _compliance("hip_compliance", means[0], errors[0], torque),
        _compliance("mount_compliance", means[1], errors[1], torque),
    ]


def _compliance(name: str, mean: float, error: float, torque: float) -> Figure:
    per_torque = 2.0 / torque
    error = math.hypot(error, _SCALE_ERROR * mean, _LEAST_ERROR * per_torque)
    if error > max(_ROUGHEST * per_torque, 0.25 * mean) or mean < -_ROUGHEST * per_torque:
        return unknown(name, "the legs and the gyro disagree, but not as a spring would make them")
    if mean < max(SIGNIFICANT * error, _NEGLIGIBLE * per_torque):
        return negligible(name, mean, error, "rad/(N m)")
    return measured(
        name, mean, error, "rad/(N m)", f"a stiffness of {rounded(1.0 / mean):g} N m/rad"
    )


def _equations(robot: Robot, before: Any, after: Any) -> Steps[tuple[Floats, Floats]]:
    """Return [columns values] and the covariance of the twelve equations of each pair of rows."""

    def change(name: str) -> Any:
        return (after[name] - before[name]).reshape(len(before), -1, 1)

    def mean(name: str) -> Any:
        return 0.5 * (before[name] + after[name])

    twists = mean("twists").transpose(0, 2, 1)
    by_joints = np.tile(twists, (1, 2, 1)) * _OWN_LEG
    by_turn: Floats = np.zeros((len(before), 2, 6, 3))
    by_turn[:, :, :3], by_turn[:, :, 3:] = np.eye(3), np.cross(mean("soles")[:, :, None], np.eye(3))
    by_turn = by_turn.reshape(-1, 12, 3)
    yield
    torques, wrenches = change("torques"), change("wrenches")
    borne = mean("wrenches").reshape(-1, 12, 1)
    hip_moment = twists[:, :2] @ (torques * (_PLACES < KNEE))
    columns = [
        by_joints @ (torques * _flexing(robot)),
        wrenches * (_PLACES == _PITCH) * -1.0,
        # The rest would otherwise pass for those two.
        wrenches * (_PLACES == _ROLL),  # the mount in roll, with a narrow sole's edges
        wrenches * (_PLACES == _UP),  # the floor under the load
        borne * ((_PLACES == _AHEAD) | (_PLACES == _ASIDE)),  # a sole that creeps
        borne * (_PLACES == _YAW),  # or slowly turns
        by_turn * change("clock"),  # the gyro's bias
        by_turn @ change("rate"),  # its lag
        by_turn[..., :2] * hip_moment.transpose(0, 2, 1),  # a waist between the IMU and the hips
    ]
    values = by_joints @ change("angles") + by_turn @ change("turn")
    yield
    length = robot.body.legs[LEFT].length
    slack = _SLACK * robot.body.mass * GRAVITY * length
    ends = np.stack([before["torques"], after["torques"]])
    loose = (ends.min(axis=0) < slack) & (ends.max(axis=0) > -slack)
    spread = np.concatenate([by_joints * (_BACKLASH * loose[:, None]), by_turn * _GYRO_NOISE], 2)
    shifts = _PLACES >= _AHEAD
    covariance = spread @ spread.transpose(0, 2, 1) + _FREE**2 * (shifts & (_PLACES == _PLACES.T))
    covariance += np.eye(12) * (_NOISE * np.where(shifts, length, 1.0)) ** 2
    return np.concatenate([*columns, values], 2), covariance


def _flexing(robot: Robot) -> Floats:
    """Return 1 for the hips' pitch and roll, and 0 for their yaw and for the other joints."""
    flexing = np.zeros((2, 6))
    for side in range(2):
        upright = [abs(joint.axis[2]) for joint in robot.body.legs[side].joints[:KNEE]]
        flexing[side, :KNEE] = np.arange(KNEE) != np.argmax(upright)
    return flexing.reshape(12, 1)
