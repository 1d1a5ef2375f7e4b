"""Search the gait nearest to the scaled defaults that respects the joints' limits."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from biped_core.errors import ModelError
from biped_core.model.body import LEFT, Body
from biped_core.model.stance import Stance, is_usable, solve_stance
from biped_core.profile.scaling import froude_speed, rounded
from biped_core.profile.schema import Profile, with_settings
from biped_walk.onboard.kinematic_walk import KinematicWalk

NOMINAL_FROUDE = 0.12  # v / sqrt(g L) of the nominal speed, which only speed limits may lower

_GOAL_MARGIN, _GOAL_SPEED_RATIO = 0.08, 0.85  # [rad], [of the speed limit] at the nominal speed
_MARGIN_SCALE, _SPEED_SCALE = 0.06, 0.07  # [same] the shortfall of each that costs 1
_TEST_VELOCITIES = (1.0, 0.0), (-0.5, 0.125)  # [of the nominal speed] forward, left
_MIN_GAP = 1.5  # [of stance.foot_gap] between the soles' edges
_HEADROOM = 0.03  # [of the leg's length] from stance.extension to stance.max_extension
_ASYMMETRY = 0.2  # [rad] a limit this far from the mirror image of the other leg's is reported


class Gait(NamedTuple):
    """The search's variables: the legs' extension, and factors on four scaled defaults."""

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


class GaitSearch:
    """Searches gaits for one body, starting from a profile of scaled defaults."""

    def __init__(self, profile: Profile, body: Body) -> None:
        self._profile, self._body = profile, body
        self._walk = KinematicWalk(body, profile.stance.knees)
        self._speed = NOMINAL_FROUDE * froude_speed(body.legs[LEFT].length)
        self._stand = functools.cache(self._find_standing)

    def best_gait(self) -> tuple[Profile, Stance]:
        """Return the profile and the stance of least cost, by coordinate descent."""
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
        """Return why no stance is usable, from the stance that ignores the joints' limits."""
        profile = self._apply(Gait())
        problem = "the legs cannot stand on flat soles with bent knees"
        standing = solve_stance(self._walk.body, profile.stance, profile.stance.extension)
        if standing is None:
            return f"{problem}; check the sole's place, and the joints' origins and axes"
        worst = int(self._walk.usage(profile, standing, (0.0, 0.0, 0.0)).margin.argmin())
        joint = [joint for leg in self._body.legs for joint in leg.joints][worst]
        advice = (
            f"{problem} inside the URDF's limits; widen those of {profile.joint_names[worst]!r}, "
            f"{joint.lower:.2f} to {joint.upper:.2f} rad, which should stand near "
            f"{standing.angles[worst]:.2f} rad with a margin either way"
        )
        return ". Also, ".join([advice, *unmirrored_limits(self._body, profile.joint_names)])

    def _apply(self, gait: Gait) -> Profile:
        stance, steps = self._profile.stance, self._profile.steps
        fast = steps.slow_step_time if gait.step_time > 1.0 else steps.fast_step_time
        longest = min(gait.extension + _HEADROOM, (1.0 + gait.extension) / 2.0)
        settings = {
            "stance.extension": gait.extension,
            "stance.max_extension": round(longest, 3),
            "stance.width": rounded(max(stance.width * gait.width, self._min_width)),
            "stance.twist": stance.twist * gait.twist,
            "steps.slow_step_time": steps.slow_step_time * gait.step_time,
            "steps.fast_step_time": fast * gait.step_time,
            "gait.lift": self._profile.gait.lift * gait.lift,
        }
        return with_settings(self._profile, settings)

    @property
    def _min_width(self) -> float:
        return self._profile.sole.size[1] + _MIN_GAP * self._profile.stance.foot_gap

    def _find_standing(self, extension: float, width: float) -> Stance | None:
        stance = self._apply(Gait(extension, width)).stance
        if standing := solve_stance(self._body, stance, extension):
            # Solve again at the rounded height that the profile will hold.
            standing = solve_stance(self._body, stance, extension, round(standing.com.z, 3))
        return standing if standing and is_usable(self._body, stance, standing) else None

    def _cost(self, gait: Gait) -> float:
        """Return the sum of squares of the scaled departures and of the joints' shortfalls."""
        if (standing := self._stand(gait.extension, gait.width)) is None:
            return math.inf
        cost = sum(
            ((value - usual) / scale) ** 2
            for value, usual, (_, scale) in zip(gait, Gait(), _OPTIONS.values(), strict=True)
        )
        profile = self._apply(gait)
        for forward, left in _TEST_VELOCITIES:
            velocity = forward * self._speed, left * self._speed, 0.0
            margin, speed_ratio = self._walk.usage(profile, standing, velocity)
            cost += np.square(np.maximum(_GOAL_MARGIN - margin, 0.0) / _MARGIN_SCALE).sum()
            cost += (max(speed_ratio.max() - _GOAL_SPEED_RATIO, 0.0) / _SPEED_SCALE) ** 2
        return float(cost)


def unmirrored_limits(body: Body, joint_names: Sequence[str]) -> list[str]:
    """Return a sentence on the joints whose angle limits differ between the legs, if any do."""
    lefts, rights = (leg.joints for leg in body.legs)
    misses = []  # [rad]
    for left, right in zip(lefts, rights, strict=True):
        mirrored_axis = np.multiply(left.axis, (-1.0, 1.0, -1.0))  # in the plane y = 0
        way = np.sign(mirrored_axis @ right.axis)
        lower, upper = sorted((way * left.lower, way * left.upper))
        misses.append(max(abs(right.lower - lower), abs(right.upper - upper)))
    count, worst = sum(miss > _ASYMMETRY for miss in misses), int(np.argmax(misses))
    if not count:
        return []
    left, right = lefts[worst], rights[worst]
    return [
        f"the limits of {count} of the 6 joints do not match between the legs, so they may be "
        f"wrong: {joint_names[worst]} has {left.lower:.2f} to {left.upper:.2f} rad, and "
        f"{joint_names[worst + 6]} {right.lower:.2f} to {right.upper:.2f}"
    ]
