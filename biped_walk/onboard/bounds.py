"""How fast the joints' limits let a robot walk, and how far they let it step."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from biped_core.compute.record import Floats
from biped_core.geometry.spatial import ZERO, Vec
from biped_core.model.body import KNEE
from biped_core.model.stance import Stance
from biped_core.profile.schema import Profile
from biped_walk.onboard.strides import Strain, Strides, Velocity

_ROOM = 0.03  # [rad] inside a joint's limits that the fastest walk leaves to feedback
_MORE_HASTE = 0.1  # [of its speed limit] that a joint may add to that of a step in place
_ABOVE_ANKLE = np.arange(12) % 6 <= KNEE
_SLOW_SHIFT = 0.5  # [of the way to a foot] of the CoM, as the other leaves or lands in a slow step
_PRECISION = 0.002  # of a share


class Bound(NamedTuple):
    """How much of a velocity is allowed, and by which joint."""

    share: float  # 1 if none binds
    joint: int  # in command order


def fastest(
    strides: Strides, profile: Profile, standing: Stance, velocity: Velocity
) -> tuple[Bound, Bound]:
    """Return how much of `velocity` the joints' angle limits allow, and how much their speeds.

    A joint that lacks room or speed even for a step in place is asked to lack little more.
    """
    idle = strides.strain(profile, standing, (0.0, 0.0, 0.0))
    least_room = np.minimum(_ROOM, idle.room - _ROOM)
    most_haste = np.maximum(1.0, idle.haste + _MORE_HASTE)

    def strain(share: float) -> Strain:
        vx, vy, wz = (share * speed for speed in velocity)
        return strides.strain(profile, standing, (vx, vy, wz))

    by_angles = _bound(lambda share: strain(share).room - least_room)
    by_speeds = _bound(lambda share: most_haste - strain(share).haste)
    return by_angles, by_speeds


def quick_reach(strides: Strides, profile: Profile, standing: Stance, step: Vec) -> float:
    """Return the share of `step` [m] that hips and knees allow. The sole may land on its edge."""

    def margins(share: float) -> Floats:
        return strides.straddle(profile, standing, step * share, 0.0)[_ABOVE_ANKLE]

    return _bound(margins).share


def slow_reach(
    strides: Strides, profile: Profile, standing: Stance, step: Vec, start: Vec = ZERO
) -> float:
    """Return the share of `step` [m], on top of `start`, that a listed step takes on flat soles."""

    def margins(share: float) -> Floats:
        return strides.straddle(profile, standing, start + step * share, _SLOW_SHIFT)

    return _bound(margins).share


def _bound(margins: Callable[[float], Floats]) -> Bound:
    """Return the largest share from 0 to 1 at which no joint's margin is below 0, by bisection."""
    low, high = (1.0, 1.0) if margins(1.0).min() >= 0.0 else (0.0, 1.0)
    while high - low > _PRECISION:
        middle = (low + high) / 2.0
        low, high = (middle, high) if margins(middle).min() >= 0.0 else (low, middle)
    return Bound(low, int(margins(high).argmin()))
