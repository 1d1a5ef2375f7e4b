"""Depart from the scaled defaults as little as the joints' angle and speed limits allow."""

import functools
import math
from typing import NamedTuple, cast

import numpy as np

from biped_core.errors import ModelError
from biped_core.model.body import LEFT, Body
from biped_core.model.stance import Stance, is_usable, solve_stance
from biped_core.profile.scaling import froude_speed, rounded
from biped_core.profile.schema import Profile, with_settings
from biped_walk.onboard.findings import unmirrored_limits
from biped_walk.onboard.strides import Strides

PACE = 0.12  # [sqrt(g L)] that every robot walks at, unless its joints are too slow

_GOOD_ROOM, _GOOD_HASTE = 0.08, 0.85  # [rad], [of a joint's speed limit] sought at `PACE`
_ROOM_GRAIN, _HASTE_GRAIN = 0.06, 0.07  # [same] the lack of each that costs 1
_TRIED = (1.0, 0.0), (-0.5, 0.125)  # [of `PACE`] forward and left, of the walks that are judged
_NARROWEST = 1.5  # [of stance.foot_gap] between the soles
_HEADROOM = 0.03  # [of the leg's length] between the stance and the longest planned leg


class Gait(NamedTuple):
    """What may be traded. But for the first, each is a factor on the scaled default."""

    extension: float = 0.94
    width: float = 1.0
    step_time: float = 1.0
    lift: float = 1.0
    twist: float = 1.0


_OPTIONS = {  # the values of each, and the change of it that costs 1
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

    def best_gait(self) -> tuple[Profile, Stance]:
        """Return the profile and the stance of least cost, changing one thing at a time."""
        cost = functools.cache(self._cost)
        best, last = Gait(), None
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
        return self._apply(best), cast(Stance, self._stand(best.extension, best.width))

    def _why_not(self) -> str:
        """Return why no stance is usable, from one that is let past the joints' limits."""
        profile = self._apply(Gait())
        problem = "the legs cannot stand on flat soles with bent knees"
        standing = solve_stance(self._strides.body, profile.stance, profile.stance.extension)
        if standing is None:
            return f"{problem}; check the sole's place, and the joints' origins and axes"
        worst = int(self._strides.strain(profile, standing, (0.0, 0.0, 0.0)).room.argmin())
        joint = [joint for leg in self._body.legs for joint in leg.joints][worst]
        advice = (
            f"{problem} inside the URDF's limits; widen those of {profile.joint_names[worst]!r}, "
            f"{joint.lower:.2f} to {joint.upper:.2f} rad, which should stand near "
            f"{standing.angles[worst]:.2f} rad with room either way"
        )
        return ". Also, ".join([advice, *unmirrored_limits(self._body, profile.joint_names)])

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
        return self._profile.sole.size[1] + _NARROWEST * self._profile.stance.foot_gap

    def _find_standing(self, extension: float, width: float) -> Stance | None:
        stance = self._apply(Gait(extension, width)).stance
        if standing := solve_stance(
            self._body, stance, extension
        ):  # again, as the profile will say it
            standing = solve_stance(self._body, stance, extension, round(standing.com.z, 3))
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
        for forward, left in _TRIED:
            velocity = forward * self._pace, left * self._pace, 0.0
            room, haste = self._strides.strain(profile, standing, velocity)
            cost += np.square(np.maximum(_GOOD_ROOM - room, 0.0) / _ROOM_GRAIN).sum()
            cost += (max(haste.max() - _GOOD_HASTE, 0.0) / _HASTE_GRAIN) ** 2
        return float(cost)
