"""The pure delay, told from the servos' lag by the ankles' dither.

Slow waves show only the sum of the two. At each line s = i w of the dither, an ankle obeys

    u e^(-s delay) / (1 + s filter) - q
        = (damping s + inertia s^2) q / stiffness
        + (1 + s foot_lag) torque / stiffness + (1 + s lead) friction(q')

A delay only turns the phase, while a lag also lowers the gain. The right side is linear in its
coefficients, so they are projected out, and a grid is searched over the delay and the filter.
"""

from typing import Any

import numpy as np

from balance_controller.calibration.figures import Steps, measured, unknown
from balance_controller.calibration.motion import LINES, ankle_pitch
from balance_controller.calibration.regression import Value
from balance_controller.calibration.sampling import Samples
from balance_controller.calibration.servos import FRICTION, LAG, Servos, compliance_of, total_lag
from biped_core.compute.record import Floats
from biped_core.model.body import LEFT
from biped_core.model.robot import Robot
from biped_core.profile.figures import Figure

_DELAYS, _FILTERS = 100, 40  # points of the grid
_REACH = 5.0  # [standard errors] of its second round, to each side
_FIRST_NOISE, _LEAST_NOISE = 0.01, 0.003  # [of the dither] misfit of a line
_MODEL_ERROR = 0.0012  # [s] of the delay, as no friction is quite Coulomb's
_ROUGHEST = 0.005  # [s] error beyond which the delay is not told from the lag
# What is known beforehand, as a mean and a standard deviation:
_TOTAL_ERROR = 0.001  # [s] of the ankles' total lag, about that by the slow waves
_INERTIA = 4e-5, 3e-5  # [s^2] of a rotor, over the nominal stiffness
_FOOT_LAG = 0.003, 0.002  # [s] of the foot sensor
_FRICTION, _FRICTION_LEAD = (0.5, 1.0), (0.004, 0.02)  # [of that by the slow waves], and [s]


def fit_delay(robot: Robot, samples: Samples, servos: Servos) -> Steps[list[Figure]]:
    """Return the delay and the servos' lag. Holding a target for a sample counts as lag."""
    total, hold = total_lag(servos), 0.5 * samples.time / samples.count
    delay, noise = Value(0.0, np.inf), _FIRST_NOISE
    for _ in range(2):  # the first round narrows the grid, and shows what the lines weigh
        delay, noise = yield from _search(robot, samples, servos, delay, noise)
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
    robot: Robot, samples: Samples, servos: Servos, near: Value, noise: float
) -> Steps[tuple[Value, float]]:
    """Return the posterior of the delay [s] `near` one, and the lines' true `noise`."""
    place = ankle_pitch(robot, LEFT)
    s = np.tile(2j * np.pi * np.array(LINES), 2)
    spectra = np.hstack(list(np.asarray(samples.spectra)))
    target, angle, torque, *slidings = spectra / (noise * np.abs(spectra[0]).mean())
    compliance, friction = compliance_of(servos, [place]), servos.pooled(FRICTION, [place]).mean
    lag = max(servos.pooled(LAG, [place]).mean, _MODEL_ERROR)
    yield
    deflection = torque / robot.body.legs[LEFT].joints[place].stiffness
    most = abs(compliance.mean) + compliance.error
    known = [
        (s * angle, 0.0, _TOTAL_ERROR),  # the mean is what the delay and the filter leave of `lag`
        (s * s * angle * most, *_INERTIA),
        (deflection, *compliance),
        (s * deflection * most, *_FOOT_LAG),
        *((friction * sliding, *_FRICTION) for sliding in slidings),
        *((s * friction * sliding, *_FRICTION_LEAD) for sliding in slidings),
    ]
    terms, means, deviations = map(np.array, zip(*known, strict=True))
    columns = np.vstack([_real(terms).T, np.diag(1.0 / deviations)])
    basis = np.linalg.qr(columns)[0]
    yield
    reach = _REACH * (near.error + _MODEL_ERROR)
    delays = np.linspace(max(near.mean - reach, 0.0), min(near.mean + reach, lag), _DELAYS)
    delayed = target * np.exp(-s * delays[:, None])
    priors, costs = np.tile(means / deviations, (_DELAYS, 1)), []
    for filter_time in np.linspace(0.0, lag - delays[0], _FILTERS):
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
