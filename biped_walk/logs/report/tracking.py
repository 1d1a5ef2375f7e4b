"""How the joints follow their targets: how late, and how softly.

A servo is taken to obey  target(t - lag) - angle(t) = softness * torque(t) / stiffness.
A delay makes every joint late, and a weak servo makes one joint soft.
"""

from typing import NamedTuple

import numpy as np

from biped_core.compute.record import Floats
from biped_walk.logs.report.motion import Motion
from biped_walk.logs.report.series import Series

_STEP = 0.005  # [s] of the grid that this works on
_FRESH, _NEAR = 4 * _STEP, 2 * _STEP  # [s] at most: a reading's age; a sample from its grid point
_LAGS = np.r_[0:12, 12:24:2, 24:64:4]  # [steps] that are tried
_HOP, _LAG_HOPS, _SOFT_HOPS = 10, 16, 5  # [steps] between two results; [hops] that each looks back
LAG_WINDOW, SOFT_WINDOW = _LAG_HOPS * _HOP * _STEP, _SOFT_HOPS * _HOP * _STEP  # [s]
_STRIDE = 6  # [steps] over which a motion is taken, so that a buzz counts for little
_QUIET = 1e-3  # [rad] of such a motion that says nothing of a lag
_TELLING = 2.0  # times smaller must the error be at a lag than at `balance.lead`
_PLAY = 0.002  # [rad] off its target that any joint may be
_BEARING = 0.2  # [of the weight] on a leg whose joints are judged


class Tracking(NamedTuple):
    """Results for the stretch that ends at each `time`."""

    time: Floats  # [s]
    lag: Floats  # [s]
    softness: Floats  # of each joint; 1 as the profile says


def judge_tracking(motion: Motion) -> Tracking:
    """Fit the law to each stretch of the walk."""
    facts, robot = motion.facts, motion.robot
    count = (int(motion.time[-1] / _STEP) // _HOP + 1) * _HOP  # whole hops
    grid: Series = np.arange(count) * _STEP
    places = np.minimum(np.searchsorted(motion.time, grid), len(facts) - 1)
    fresh = facts["ages"][places].max(axis=1) < _FRESH
    heard = fresh & (np.abs(motion.time[places] - grid) < _NEAR)
    stiffness = [joint.stiffness for leg in robot.body.legs for joint in leg.joints]
    sag = facts["torques"][places] / np.array(stiffness, np.float32)
    targets, angles = facts["targets"][places], facts["joints"][places]
    angles[~heard] = np.nan

    shifts = _find_lags(targets, angles + sag, round(robot.balance.lead / _STEP))
    error = targets[np.maximum(np.arange(count) - np.repeat(shifts, _HOP), 0)] - angles
    load = np.repeat(facts["soles"]["load"][places], 6, axis=1)
    bearing = (load > _BEARING * motion.weight) & np.isfinite(error)
    yielded, asked = (_sums(np.abs(each) * bearing, _SOFT_HOPS) for each in (error, sag))
    softness = yielded / (asked + _PLAY * _HOP * _SOFT_HOPS)
    return Tracking(grid[_HOP - 1 :: _HOP], shifts * _STEP, softness)


def _find_lags(targets: Series, answers: Series, usual: int) -> Series:
    """Return the lag [steps] at which the two move most alike, or `usual` if nothing tells."""
    asked, moved = (each - _delayed(each, _STRIDE) for each in (targets, answers))
    floor = _QUIET**2 * _HOP * _LAG_HOPS
    known = np.isfinite(asked + moved)
    asked = np.nan_to_num(asked)

    def misfit(shift: int) -> Series:
        squares = (_delayed(asked, shift) - moved) ** 2
        return np.log(_sums(squares * known, _LAG_HOPS) + floor).mean(axis=1)

    misfits = np.array([misfit(shift) for shift in _LAGS])
    telling = misfit(usual) - misfits.min(axis=0) > np.log(_TELLING)
    return np.where(telling, _LAGS[misfits.argmin(axis=0)], usual)


def _delayed(values: Series, steps: int) -> Series:
    return values[np.maximum(np.arange(len(values)) - steps, 0)]


def _sums(values: Series, hops: int) -> Series:
    """Return for each hop and joint the sum over the last `hops`, with NaN as 0."""
    totals = np.nan_to_num(values).reshape(-1, _HOP, 12).sum(axis=1).cumsum(axis=0, dtype=float)
    totals[hops:] -= totals[:-hops].copy()
    return np.maximum(totals, 0.0)
