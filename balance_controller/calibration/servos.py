"""Each servo's stiffness and its total lag, from the slow waves.

A joint follows its target u late, and stays behind it by its load and its friction:

    u - q = torque / stiffness + lag u' + b u'' + friction sign(q') + constant

The `lag` is the sum of the delay, of half a sample, of the servo's filter and of its damping over
its stiffness. An encoder's zero, and whatever is behind the encoder, do not enter.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from balance_controller.calibration.figures import SIGNIFICANT, Steps, measured, unknown
from balance_controller.calibration.regression import Value, pooled, regress, smoothed
from balance_controller.calibration.sampling import ROW_TIME
from biped_core.compute.record import Floats
from biped_core.model.body import KNEE
from biped_core.model.robot import Robot
from biped_core.profile.figures import Figure

COMPLIANCE, LAG, _CURVATURE, FRICTION = range(4)

_GROUPS = {"hip": range(KNEE), "knee": [KNEE], "ankle": range(KNEE + 1, 6)}
_SCALE_ERROR = 0.04  # of a torque, by the foot sensor's gain and the URDF's masses
_RESOLUTION = 0.01  # [of the nominal compliance] which is also the least that a profile takes
_ROUGHEST = 0.2  # [of the compliance] error beyond which only a bound is given
_LAG_ERROR = 0.0005  # [s] that no number of samples removes


class Servos(NamedTuple):
    """The coefficients of each joint, and their standard errors: joint, then COMPLIANCE and so on.

    The compliance is in units of the profile's, 1 / `servos.stiffness`.
    """

    means: Floats
    errors: Floats

    def pooled(self, coefficient: int, places: Iterable[int] = range(6)) -> Value:
        """Return one coefficient of the joints that have those `places` in either leg."""
        joints = [6 * side + place for place in places for side in range(2)]
        return pooled(self.means[joints, coefficient], self.errors[joints, coefficient])


def fit_servos(robot: Robot, rows: Any) -> Steps[Servos]:
    """Regress each joint's tracking error."""
    servos = Servos(np.zeros((12, 4)), np.zeros((12, 4)))
    for joint in range(12):
        stiffness = robot.body.legs[joint // 6].joints[joint % 6].stiffness
        target, angle, torque, sliding = (
            rows[name][:, joint] for name in ("targets", "angles", "torques", "sliding")
        )
        error = smoothed(target - angle, ROW_TIME)
        columns = [
            smoothed(torque / stiffness, ROW_TIME),
            smoothed(target, ROW_TIME, 1),
            smoothed(target, ROW_TIME, 2),
            smoothed(sliding, ROW_TIME),
            np.ones_like(error),
        ]
        yield
        means, errors = regress(np.column_stack(columns), error)
        servos.means[joint], servos.errors[joint] = means[:4], errors[:4]
        yield
    return servos


def total_lag(servos: Servos) -> Value:
    """Return the time [s] by which the joints follow their targets."""
    lag = servos.pooled(LAG)
    return Value(lag.mean, float(np.hypot(lag.error, _LAG_ERROR)))


def compliance_of(servos: Servos, places: Iterable[int]) -> Value:
    """Return that of the joints with those `places` in either leg, over the profile's."""
    mean, error = servos.pooled(COMPLIANCE, places)
    return Value(mean, float(np.hypot(error, _SCALE_ERROR * mean)))


def stiffness_figures(servos: Servos) -> list[Figure]:
    """Return the stiffness of the hips, the knees and the ankles, over the profile's."""
    return [
        _stiffness(f"{group}_servo", compliance_of(servos, places))
        for group, places in _GROUPS.items()
    ]


def _stiffness(name: str, compliance: Value) -> Figure:
    mean, error = compliance
    if mean > _RESOLUTION and error < _ROUGHEST * mean:
        return measured(name, 1.0 / mean, error / mean**2, "times servos.stiffness")
    least = 1.0 / max(abs(mean) + SIGNIFICANT * error, _RESOLUTION)
    if least < 1.0:
        return unknown(name, "the joints' deflection did not follow their torque")
    least = float(f"{least:.2g}")
    text = f"at least {least:g} times servos.stiffness; too stiff to measure"
    return Figure(f"hardware.{name}", "bound", least, None, text)
