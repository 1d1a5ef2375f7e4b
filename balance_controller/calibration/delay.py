"""The pure delay, told from the servos' lag by the ankles' dither.

Slow waves show only the sum of the two. At each line s = i w of the dither, an ankle obeys

    u e^(-s delay) / (1 + s filter) - q
        = (damping s + inertia s^2) q / stiffness
        + (1 + s foot_lag) torque / stiffness + (1 + s speed_lag) friction sign(q')

A delay only turns the phase, while a lag also lowers the gain. The right side is linear in six
coefficients, so they are projected out, and a grid is searched over the delay and the filter.
"""

from typing import Any

import numpy as np

from balance_controller.calibration.figures import Steps, measured, unknown
from balance_controller.calibration.motion import LINES, ankle_pitch
from balance_controller.calibration.regression import Value
from balance_controller.calibration.sampling import Samples
from balance_controller.calibration.servos import COMPLIANCE, FRICTION, LAG, Servos, total_lag
from biped_core.compute.record import Floats
from biped_core.model.body import LEFT
from biped_core.model.robot import Robot
from biped_core.profile.figures import Figure

_DELAYS, _FILTERS = 100, 40  # points of the grid, each from 0 to the total lag
_FIRST_NOISE, _LEAST_NOISE = 0.01, 0.003  # [of the dither] misfit of a line
_MODEL_ERROR = 0.001  # [s] of the delay, as no friction is quite Coulomb's
_ROUGHEST = 0.005  # [s] error beyond which the delay is not told from the lag
# What is known beforehand of the six coefficients, as in `_columns`: mean and standard deviation.
# The first mean comes from the grid, as what the delay and the filter leave of the total lag.
_PRIORS = np.array([(0, 0.001), (4e-5, 3e-5), (1, 0.03), (0.003, 0.002), (1, 0.3), (0.004, 0.005)])


def fit_delay(robot: Robot, samples: Samples, servos: Servos) -> Steps[list[Figure]]:
    """Return the delay and the servos' lag. Holding a target for a sample counts as lag."""
    total, hold = total_lag(servos), 0.5 * samples.time / samples.count
    noise = _FIRST_NOISE
    for _ in range(2):  # the first round shows how well the lines fit, and so what they weigh
        delay, noise = yield from _search(robot, samples, servos, noise)
    error = float(np.hypot(delay.error, _MODEL_ERROR))
    both = f"with the delay it is {total.mean:.4f} +- {total.error:.4f} s"
    if error < _ROUGHEST:
        pure = max(min(delay.mean - hold, total.mean), 0.0)
        lag = measured(
            "servo_lag", max(total.mean - pure, 0.0), np.hypot(error, total.error), "s", both
        )
        return [measured("delay", pure, error, "s"), lag]
    lag = measured("servo_lag", max(total.mean - robot.hardware.delay, 0.0), total.error, "s", both)
    return [unknown("delay", "the ankles' dither could not tell it from the servos' lag"), lag]


def _search(
    robot: Robot, samples: Samples, servos: Servos, noise: float
) -> Steps[tuple[Value, float]]:
    """Return the posterior of the delay [s] for lines with that `noise`, and their true misfit."""
    place = ankle_pitch(robot, LEFT)
    s = np.tile(2j * np.pi * np.array(LINES), 2)
    spectra = np.asarray(samples.spectra).transpose(1, 0, 2).reshape(4, -1)
    target, angle, torque, sliding = spectra / (noise * np.abs(spectra[0]).mean())
    compliance, lag, friction = (
        servos.pooled(each, [place]).mean for each in (COMPLIANCE, LAG, FRICTION)
    )
    lag = max(lag, _MODEL_ERROR)
    yield
    deflection = torque * compliance / robot.body.legs[LEFT].joints[place].stiffness
    terms = [s * angle, s * s * angle * compliance, deflection, s * deflection]
    terms += [friction * sliding, s * friction * sliding]
    means, deviations = _PRIORS.T
    columns = np.vstack([_real(np.array(terms)).T, np.diag(1.0 / deviations)])
    basis = np.linalg.qr(columns)[0]
    yield
    delays = np.linspace(0.0, lag, _DELAYS)
    delayed = target * np.exp(-s * delays[:, None])
    priors, costs = np.tile(means / deviations, (_DELAYS, 1)), []
    for filter_time in np.linspace(0.0, lag, _FILTERS):
        yield
        priors[:, 0] = (lag - delays - filter_time) / deviations[0]
        values = np.hstack([_real(delayed / (1.0 + s * filter_time) - angle), priors])
        costs.append((values**2).sum(axis=1) - ((values @ basis) ** 2).sum(axis=1))
    yield
    least = np.min(costs)
    misfit = least / (2 * len(s) - 2)  # per degree of freedom
    odds = np.exp(-0.5 * (np.array(costs) - least) / max(misfit, 1.0)).sum(axis=0)
    mean = odds @ delays / odds.sum()
    delay = Value(float(mean), float(np.sqrt(odds @ (delays - mean) ** 2 / odds.sum())))
    return delay, max(noise * float(np.sqrt(misfit)), _LEAST_NOISE)


def _real(lines: Any) -> Floats:
    return np.hstack([lines.real, lines.imag])
