"""The compliance behind the encoders, from the soles that stand still while the encoders move.

Between two moments each sole's twist is zero. By the encoders, the gyro and the joints' axes J:

    J (dq - hip_compliance d(hip torque)) + the trunk's twist + mount_compliance d(sole torque) = 0

That is twelve equations, of which the trunk's unknown shift takes three. Taking differences removes
the encoders' zeros and the gyro's drift. A joint whose torque is near zero, or changes its sign, may
cross a backlash, so its direction is given little weight; a foot that slips makes an outlier.
"""

from typing import Any

import numpy as np

from balance_controller.calibration.figures import Figure, Steps, unknown, unless_negligible
from balance_controller.calibration.regression import jackknife
from balance_controller.calibration.sampling import ROW_TIME, ROWS
from biped_core.compute.record import Floats
from biped_core.geometry.spatial import GRAVITY
from biped_core.model.body import KNEE, LEFT
from biped_core.model.robot import Robot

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
_ROUGHEST = 0.05  # [same] error beyond which a compliance is unknown
_HIP, _PITCH, _BIAS = 0, 1, slice(2, 5)


def fit_flex(robot: Robot, rows: Any) -> Steps[list[Figure]]:
    """Return the compliance of the hips and of the mount."""
    length = robot.body.legs[LEFT].length
    torque = robot.body.mass * GRAVITY * length  # [N m]
    size, tables = (ROWS - _SPAN) // _BLOCKS, []
    for first in range(0, _BLOCKS * size, size):
        before, after = rows[first : first + size], rows[first + _SPAN : first + _SPAN + size]
        table, covariance = yield from _equations(robot, before, after, _SLACK * torque)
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
        weights = (1.0 + misfits / (_OUTLIER**2 * np.median(misfits)))[..., None, None] ** -0.5
        yield
    global DEBUG; DEBUG = means, errors, np.median(misfits)
    return [
        _compliance("hip_compliance", means[_HIP], errors[_HIP], torque),
        _compliance("mount_compliance", means[_PITCH], errors[_PITCH], torque),
    ]


def _compliance(name: str, mean: float, error: float, torque: float) -> Figure:
    error, per_torque = float(np.hypot(error, _SCALE_ERROR * mean)), 2.0 / torque
    if error > max(_ROUGHEST * per_torque, 0.25 * mean) or mean < -_ROUGHEST * per_torque:
        return unknown(name, "the legs and the gyro disagree, but not as a spring would make them")
    note = f"that is {1.0 / mean:.0f} N m/rad"
    least = _NEGLIGIBLE * per_torque if mean > 0.0 else np.inf
    return unless_negligible(name, mean, error, "rad/(N m)", least, note)


def _equations(robot: Robot, before: Any, after: Any, slack: float) -> Steps[tuple[Floats, Floats]]:
    """Return [columns values] and the covariance of the twelve equations of each pair of rows.

    Those of a sole are its turn [rad] and its shift [m]. `slack` [N m] is as `_SLACK`.
    """
    count, length = len(before), robot.body.legs[LEFT].length
    change = {name: after[name] - before[name] for name in ("angles", "torques", "wrenches", "turn", "rate", "clock")}
    twists = 0.5 * (before["twists"] + after["twists"]).transpose(0, 2, 1)
    by_joints = np.zeros((count, 12, 12))
    by_joints[:, :6, :6], by_joints[:, 6:, 6:] = twists[..., :6], twists[..., 6:]
    yield
    soles = 0.5 * (before["soles"] + after["soles"])
    arms = np.cross(np.eye(3), soles[:, :, None]).transpose(0, 1, 3, 2)
    by_turn = np.concatenate([np.broadcast_to(np.eye(3), arms.shape), arms], 2).reshape(count, 12, 3)
    yield
    wrenches = change["wrenches"].reshape(count, 12)
    hip_torques = change["torques"] * _flexing(robot)
    hip_moment = (twists[:, :3] @ change["torques"][..., None].__mul__(np.tile([1,1,1,0,0,0],2)[:,None]))
    mean_wrenches = 0.5 * (before["wrenches"] + after["wrenches"]).reshape(count, 12)
    part = lambda *places: np.isin(np.arange(12) % 6, places)
    columns = [
        by_joints @ hip_torques[..., None],
        -(wrenches * part(1))[..., None],
        by_turn * change["clock"][:, None, None],  # the gyro's bias
        -by_turn @ change["rate"][..., None],  # its lag
        -(wrenches * part(0))[..., None],  # the mount in roll
        -(wrenches * part(5))[..., None],  # the floor under the load
        (mean_wrenches * part(3, 4))[..., None],  # a sole that creeps
        (mean_wrenches * part(2))[..., None],
        (wrenches.reshape(count,2,6)[..., [4,3,2,1,0,5]]*[1,-1,0,-1,1,0]).reshape(count,12,1),
        by_turn[..., :2] * hip_moment[:, None, :2, 0],  # a waist between the IMU and the hips
    ]
    yield
    values = by_joints @ change["angles"][..., None] + by_turn @ change["turn"][..., None]
    least = np.minimum(np.abs(before["torques"]), np.abs(after["torques"]))
    loose = (least < slack) | (before["torques"] * after["torques"] < 0.0)
    by_shift = np.tile(np.eye(6)[:, 3:], (2, 1))
    spread = np.concatenate([by_joints * (_BACKLASH * loose[:, None]), by_turn * _GYRO_NOISE], 2)
    covariance = spread @ spread.transpose(0, 2, 1) + _FREE**2 * by_shift @ by_shift.T
    covariance += np.diag((_NOISE * np.tile([1, 1, 1, length, length, length], 2)) ** 2)
    return np.concatenate([*columns, values], 2), covariance


def _flexing(robot: Robot) -> Floats:
    """Return 1 for the hips' pitch and roll, and 0 for their yaw and for the other joints."""
    flexing = np.zeros((2, 6))
    for side in range(2):
        upright = [abs(joint.axis[2]) for joint in robot.body.legs[side].joints[:KNEE]]
        flexing[side, :KNEE] = np.arange(KNEE) != np.argmax(upright)
    return flexing.ravel()
