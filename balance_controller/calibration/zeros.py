"""The sensors' zeros and the CoM's offset, from what must hold on average in a stand.

The soles do not turn, the specific force and the ground's force are vertical, and the ZMP is
under the CoM. The accelerometer is taken for the vertical, so its own bias cannot be found.
"""

import math
from typing import Any

import numpy as np

from balance_controller.calibration.figures import (
    SIGNIFICANT,
    Steps,
    measured,
    negligible,
)
from balance_controller.calibration.regression import Value, regress
from balance_controller.calibration.sampling import ROWS
from biped_core.compute.record import Floats
from biped_core.geometry.spatial import GRAVITY
from biped_core.model.body import LEFT
from biped_core.model.robot import Robot
from biped_core.profile.figures import Figure

_SETTLING = 1e-4  # [rad/s] at which a sole, a backlash or a flex may really drift
_TILT_ERROR = 0.0005  # [rad] of an attitude filter that has yet to settle
_LEG_ERROR = 0.005  # [rad] of a leg's direction, by its encoders' zeros and its flex
_PARTS = 3  # of the rows, whose means are compared


def fit_zeros(robot: Robot, rows: Any) -> Steps[list[Figure]]:
    """Return the gyro's bias, the attitude's tilt, the feet's shear and the CoM's offset."""
    figures, leg = [], robot.body.legs[LEFT]
    of_soles = 0.5 * rows["angles"] @ rows["twists"][ROWS // 2, :, :3]  # their turn from the trunk
    turns = (rows["turn"] + of_soles) @ np.asarray(robot.body.imu.rotation)  # in the IMU's axes
    yield
    for axis, name in enumerate("xyz"):
        means, errors = regress(np.column_stack([rows["clock"], np.ones(ROWS)]), turns[:, axis])
        bias = Value(means[0], math.hypot(errors[0], _SETTLING))
        figures.append(_zero(f"gyro_bias_{name}", bias, "rad/s"))
        yield

    load, height = _mean(rows["force"][:, 2]).mean, _mean(rows["height"]).mean
    for axis, name in enumerate("xy"):
        tilts = rows["specific_force"][:, axis] / rows["specific_force"][:, 2]
        tilt = _zero(f"tilt_{name}", _mean(tilts, _TILT_ERROR), "rad")
        yield
        taken_off = getattr(robot.hardware, f"shear_{name}")
        shears = taken_off + 0.5 * (rows["force"][:, axis] - rows["force"][:, 2] * tilts)
        shear = _zero(f"shear_{name}", _mean(shears, 0.5 * load * _LEG_ERROR), "N")
        yield
        moments = (rows["moment"].real, rows["moment"].imag)[axis]
        moments = moments + 2.0 * ((shear.value or 0.0) - taken_off) * leg.sensor.position[2]
        offset = _mean(moments / load + height * (tilt.value or 0.0), 0.5 * height * _LEG_ERROR)
        figures += [tilt, shear, measured(f"com_{name}", *offset, "m")]
        yield
    weight = robot.body.mass * GRAVITY
    text = (
        f"not identified: the feet bear {load:.0f} N and the URDF weighs {weight:.0f} N, but a "
        "stand cannot tell these zeros from the mass and the CoM; each swing measures them"
    )
    return [*figures, Figure("zeros of load and torque", "unknown", None, None, text)]


def _zero(name: str, zero: Value, unit: str) -> Figure:
    significant = abs(zero.mean) >= SIGNIFICANT * zero.error
    return (measured if significant else negligible)(name, *zero, unit)


def _mean(rows: Floats, least_error: float = 0.0) -> Value:
    """Return the mean under a Hann window, which the waves drop out of, and its error by parts."""
    parts = rows.reshape(_PARTS, -1)
    window, short = np.hanning(len(rows)), np.hanning(parts.shape[1])
    scatter = np.std(parts @ short / short.sum(), ddof=1) / math.sqrt(_PARTS)
    return Value(float(rows @ window / window.sum()), math.hypot(scatter, least_error))
