"""Identify the servos' lag and compliance from their tracking error.

The model is  target(t - lag) - angle(t) = compliance * torque(t) / stiffness.
A delay makes every joint late, and a weak servo makes one joint soft.
"""

from typing import NamedTuple

import numpy as np

from biped_core.compute.record import Floats
from biped_core.model.compliance import servo_stiffness
from biped_walk.logs.report.motion import Motion
from biped_walk.logs.report.series import Series

_STEP = 0.005  # [s] of the grid that this works on
_FRESH, _NEAR = 4 * _STEP, 2 * _STEP  # [s] largest age of a reading; distance to a grid point
_LAGS = np.r_[0:12, 12:24:2, 24:64:4]  # [steps] that are tried
_HOP, _LAG_HOPS, _SOFT_HOPS = 10, 16, 5  # [steps] between two results; [hops] that each looks back
LAG_WINDOW, COMPLIANCE_WINDOW = _LAG_HOPS * _HOP * _STEP, _SOFT_HOPS * _HOP * _STEP  # [s]
_DIFFERENCE = 6  # [steps] over which angles are differenced, to filter out vibration
_NOISE = 1e-3  # [rad] the noise floor of such a difference
_SIGNIFICANT = 2.0  # a lag is accepted if it divides the squared error at the stated one by this
_BACKLASH = 0.002  # [rad] of tracking error that is not counted as compliance
_LOADED = 0.2  # [of the weight] a leg's compliance is fitted only above this load


class Tracking(NamedTuple):
    """Results for the stretch that ends at each `time`."""

    time: Floats  # [s]
    lag: Floats  # [s]
    compliance: Floats  # of each joint, over the profile's


def fit_tracking(motion: Motion) -> Tracking:
    """Fit the model in a sliding window."""
    facts, robot = motion.facts, motion.robot
    count = (int(motion.time[-1] / _STEP) // _HOP + 1) * _HOP  # whole hops
    grid: Series = np.arange(count) * _STEP
    places = np.minimum(np.searchsorted(motion.time, grid), len(facts) - 1)
    fresh = facts["ages"][places].max(axis=1) < _FRESH
    valid = fresh & (np.abs(motion.time[places] - grid) < _NEAR)
    stiffness = [servo_stiffness(robot, side, place) for side in range(2) for place in range(6)]
    deflection = facts["torques"][places] / np.array(stiffness, np.float32)
    targets, angles = facts["targets"][places], facts["joints"][places]
    angles[~valid] = np.nan

    leads = stated_lag(motion, grid[_HOP - 1 :: _HOP])
    shifts = _find_lags(targets, angles + deflection, np.rint(leads / _STEP).astype(int))
    error = targets[np.maximum(np.arange(count) - np.repeat(shifts, _HOP), 0)] - angles
    load = np.repeat(facts["soles"]["load"][places], 6, axis=1)
    loaded = (load > _LOADED * motion.weight) & np.isfinite(error)
    measured, expected = (_sums(np.abs(each) * loaded, _SOFT_HOPS) for each in (error, deflection))
    compliance = measured / (expected + _BACKLASH * _HOP * _SOFT_HOPS)
    return Tracking(grid[_HOP - 1 :: _HOP], shifts * _STEP, compliance)


def stated_lag(motion: Motion, times: Floats) -> Floats:
    """Return the lag [s] of the joints that the settings in force expect at those times [s]."""
    keys = "balance.lead", "hardware.delay", "hardware.servo_lag"
    lead, delay, servo_lag = (motion.settings.series(key, times) for key in keys)
    lag: Floats = np.maximum(lead, delay + servo_lag)
    return lag


def _find_lags(targets: Series, responses: Series, usual: Series) -> Series:
    """Return the lag [steps] of least squared error, or `usual` if it is not significant."""
    commanded, moved = (each - _delayed(each, _DIFFERENCE) for each in (targets, responses))
    floor = _NOISE**2 * _HOP * _LAG_HOPS
    known = np.isfinite(commanded + moved)
    commanded = np.nan_to_num(commanded)

    def log_error(shift: int) -> Series:
        squares = (_delayed(commanded, shift) - moved) ** 2
        return np.log(_sums(squares * known, _LAG_HOPS) + floor).mean(axis=1)

    log_errors = np.array([log_error(shift) for shift in _LAGS])
    at_usual = sum(log_error(shift) * (usual == shift) for shift in np.unique(usual))
    significant = at_usual - log_errors.min(axis=0) > np.log(_SIGNIFICANT)
    return np.where(significant, _LAGS[log_errors.argmin(axis=0)], usual)


def _delayed(values: Series, steps: int) -> Series:
    return values[np.maximum(np.arange(len(values)) - steps, 0)]


def _sums(values: Series, hops: int) -> Series:
    """Return for each hop and joint the sum over the last `hops`, with NaN as 0."""
    totals = np.nan_to_num(values).reshape(-1, _HOP, 12).sum(axis=1).cumsum(axis=0, dtype=float)
    totals[hops:] -= totals[:-hops].copy()
    return np.maximum(totals, 0.0)
