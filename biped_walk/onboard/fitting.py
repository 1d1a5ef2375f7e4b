"""Depart from the scaled defaults as little as the joints' angle and speed limits allow."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from biped_core.body import KNEE, LEFT, Body
from biped_core.errors import ModelError
from biped_core.profile import Profile, with_settings
from biped_core.record import Floats
from biped_core.scaling import froude_speed, rounded
from biped_core.spatial import ZERO, Vec
from biped_core.stance import Standing, is_usable, stand
from biped_walk.onboard.strides import Strain, Strides, Velocity

PACE = 0.12  # [sqrt(g L)] that every robot walks at, unless its joints are too slow

_ROOM = 0.03  # [rad] inside a joint's limits that the fastest walk leaves to feedback
_GOOD_ROOM, _GOOD_HASTE = 0.08, 0.85  # [rad], [of a joint's speed limit] sought at `PACE`
_ABOVE_ANKLE = np.arange(12) % 6 <= KNEE
_SLOW_SHIFT = 0.5  # [of the way to a foot] of the CoM, as the other leaves or lands in a slow step
_HEADROOM = 0.03  # [of the leg's length] between the stance and the longest planned leg


class Gait(NamedTuple):
    """What may be traded. But for the first, each is a factor on the scaled default."""

    extension: float = 0.94
    width: float = 1.0
    step_time: float = 1.0
    lift: float = 1.0
    twist: float = 1.0


_OPTIONS = {  # the values of each, and the change that is as bad as a slight lack of room
    "extension": ((0.8, 0.83, 0.86, 0.88, 0.9, 0.92, 0.94, 0.95, 0.96, 0.97, 0.98), 0.05),
    "width": ((0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.35, 1.5, 1.75, 2.0), 0.2),
    "step_time": ((0.85, 0.92, 1.0, 1.1, 1.2, 1.3, 1.4, 1.55, 1.7, 2.0, 2.5), 0.15),
    "lift": ((0.3, 0.4, 0.5, 0.6, 0.7, 0.85, 1.0), 0.3),
    "twist": ((0.0, 0.5, 1.0), 1.0),
}


class Fitting:
    """Searches gaits for one body, starting from a profile of scaled defaults."""

    def __init__(self, profile: Profile, body: Body) -> None:
        self._profile, self._body = profile, body
        self._strides = Strides(body, profile.stance.knees)
        self._pace = PACE * froude_speed(body.legs[LEFT].length)
        self._stand = functools.cache(self._find_standing)

    def best_gait(self) -> tuple[Profile, Standing]:
        """Return the profile and the stance of least cost, changing one thing at a time."""
        cost, best, last = functools.cache(self._cost), Gait(), None
        if math.isinf(cost(best)):
            widths, extensions = _OPTIONS["width"][0], _OPTIONS["extension"][0]
            best = min((Gait(each, width) for each in extensions for width in widths), key=cost)
        if math.isinf(cost(best)):
            raise ModelError(self._why_not())
        while best != last and cost(best) > 0.0:
            last = best
            tries = (
                best._replace(**{key: value})
                for key, (values, _) in _OPTIONS.items()
                for value in values
            )
            best = min((best, *tries), key=cost)
        return self._apply(best), cast(Standing, self._stand(best.extension, best.width))

    def _why_not(self) -> str:
        profile, problem = (
            self._apply(Gait()),
            "the legs cannot stand on flat soles with bent knees",
        )
        standing = stand(self._strides.body, profile.stance, profile.stance.extension)
        if standing is None:
            return f"{problem}; check the sole's place, and the joints' origins and axes"
        joint = int(self._strides.strain(profile, standing, (0.0, 0.0, 0.0)).room.argmin())
        return (
            f"{problem} inside the URDF's limits; widen those of {profile.joint_names[joint]!r}, "
            f"which should stand near {standing.angles[joint]:.2f} rad with room either way"
        )

    def _apply(self, gait: Gait) -> Profile:
        stance, steps = self._profile.stance, self._profile.steps
        fast = steps.slow_step_time if gait.step_time > 1.0 else steps.fast_step_time
        longest = min(gait.extension + _HEADROOM, (1.0 + gait.extension) / 2.0)
        settings = {
            "stance.extension": gait.extension,
            "stance.max_extension": round(longest, 3),
            "stance.width": rounded(max(stance.width * gait.width, self._narrowest)),
            "stance.twist": stance.twist * gait.twist,
            "steps.slow_step_time": steps.slow_step_time * gait.step_time,
            "steps.fast_step_time": fast * gait.step_time,
            "gait.lift": self._profile.gait.lift * gait.lift,
        }
        return with_settings(self._profile, settings)

    @property
    def _narrowest(self) -> float:
        return self._profile.sole.size[1] + 1.5 * self._profile.stance.foot_gap

    def _find_standing(self, extension: float, width: float) -> Standing | None:
        stance = self._apply(Gait(extension, width)).stance
        if standing := stand(self._body, stance, extension):  # again, as the profile will say it
            standing = stand(self._body, stance, extension, round(standing.com.z, 3))
        return standing if standing and is_usable(self._body, stance, standing) else None

    def _cost(self, gait: Gait) -> float:
        """Return the squares of the departures, and of what the joints lack at `PACE`."""
        if (standing := self._stand(gait.extension, gait.width)) is None:
            return math.inf
        cost = sum(
            ((value - usual) / grain) ** 2
            for value, usual, (_, grain) in zip(gait, Gait(), _OPTIONS.values(), strict=True)
        )
        profile = self._apply(gait)
        for velocity in ((self._pace, 0.0, 0.0), (-self._pace / 2.0, self._pace / 8.0, 0.0)):
            room, haste = self._strides.strain(profile, standing, velocity)
            cost += np.square(np.maximum(_GOOD_ROOM - room, 0.0) / 0.06).sum()
            cost += (max(haste.max() - _GOOD_HASTE, 0.0) / 0.07) ** 2
        return float(cost)


class Bound(NamedTuple):
    """How much of a velocity is allowed, and by which joint."""

    share: float  # 1 if none binds
    joint: int  # in command order


def fastest(
    strides: Strides, profile: Profile, standing: Standing, velocity: Velocity
) -> tuple[Bound, Bound]:
    """Return how much of `velocity` the joints' angle limits allow, and how much their speeds.

    A joint that lacks room or speed even for a step in place is asked to lack little more.
    """
    idle = strides.strain(profile, standing, (0.0, 0.0, 0.0))
    room, haste = np.minimum(_ROOM, idle.room - _ROOM), np.maximum(1.0, idle.haste + 0.1)

    def strain(share: float) -> Strain:
        vx, vy, wz = (share * speed for speed in velocity)
        return strides.strain(profile, standing, (vx, vy, wz))

    by_angles = _bound(lambda share: strain(share).room - room)
    return by_angles, _bound(lambda share: haste - strain(share).haste)


def quick_reach(strides: Strides, profile: Profile, standing: Standing, step: Vec) -> float:
    """Return the share of `step` [m] that hips and knees allow. The sole may land on its edge."""

    def margins(share: float) -> Floats:
        return strides.straddle(profile, standing, step * share, 0.0)[_ABOVE_ANKLE]

    return _bound(margins).share


def slow_reach(
    strides: Strides, profile: Profile, standing: Standing, step: Vec, start: Vec = ZERO
) -> float:
    """Return the share of `step` [m], on top of `start`, that a listed step takes on flat soles."""

    def margins(share: float) -> Floats:
        return strides.straddle(profile, standing, start + step * share, _SLOW_SHIFT)

    return _bound(margins).share


def _bound(margins: Callable[[float], Floats]) -> Bound:
    """Return the largest share from 0 to 1 at which no joint's margin is below 0, by bisection."""
    low, high = float(margins(1.0).min() >= 0.0), 1.0
    while high - low > 0.002:
        middle = (low + high) / 2.0
        low, high = (middle, high) if margins(middle).min() >= 0.0 else (low, middle)
    return Bound(low, int(margins(high).argmin()))
