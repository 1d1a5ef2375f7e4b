"""Search for the fastest walk and the steepest slope that pass."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from biped_core.profile.schema import Profile
from biped_walk.onboard.simulated import straight_walk
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.scenario import Scenario
from biped_walk.sim.trial import in_parallel, run_scenario

SLOPE_SPEED = 0.4  # [m/s]

_MAX_COUNT = 60  # multiples of its resolution at which a search ends
_DELAYS = (0, 5, 10, 20, 50)  # [ms]


def measure_speed(profile: Profile) -> dict[str, float]:
    """Return the top speed [m/s]."""
    return {"forward": top_speed(profile, Conditions())}


def measure_slope(profile: Profile) -> dict[str, float]:
    """Return the steepest slopes [deg]."""
    slopes = in_parallel(partial(steepest_slope, profile), (1.0, -1.0))
    return dict(zip(("up", "down"), slopes, strict=True))


def measure_delay(profile: Profile) -> dict[str, float]:
    """Return the top speed [m/s] by the delay of the commands."""
    speeds = in_parallel(
        partial(top_speed, profile), [Conditions(delay=ms / 1000) for ms in _DELAYS]
    )
    return {f"{delay}_ms": speed for delay, speed in zip(_DELAYS, speeds, strict=True)}


def top_speed(profile: Profile, conditions: Conditions, seed: int = 0) -> float:
    """Return the highest speed [m/s] held within 5 % or 1 cm/s.

    The profile's own speed limit is lifted for the search.
    """

    def passes(speed: float) -> bool:
        steps = replace(profile.steps, max_forward=max(speed, profile.steps.max_forward))
        walk = ramped_walk(profile, speed, conditions, max(0.05, 0.01 / speed))
        return _passes(replace(profile, steps=steps), replace(walk, seed=seed))

    return largest(passes, 0.05)


def steepest_slope(profile: Profile, sign: float) -> float:
    """Return the steepest slope [deg] that is walked from a start on it; up if `sign` is 1."""

    def passes(degrees: float) -> bool:
        conditions = Conditions(slope=sign * math.radians(degrees))
        return _passes(profile, ramped_walk(profile, SLOPE_SPEED, conditions, tolerance=0.15))

    return largest(passes, 1.0)


def largest(passes: Callable[[float], bool], resolution: float) -> float:
    """Return the last multiple of `resolution` that passes before the first that is found to fail.

    It climbs two multiples at a time. Bisection would report lucky passes beyond a failure.
    """
    count = 0
    while count < _MAX_COUNT and passes((count + 2) * resolution):
        count += 2
    return round((count + passes((count + 1) * resolution)) * resolution, 6)


def ramped_walk(
    profile: Profile, speed: float, conditions: Conditions, tolerance: float
) -> Scenario:
    """Return the scenario that speeds up, holds `speed` [m/s] for 6 s, and stops."""
    ramp = speed / profile.steps.acceleration
    walk = straight_walk(speed, (ramp + 2.0, ramp + 8.0), tolerance, duration=2.0 * ramp + 11.0)
    return replace(walk, conditions=conditions)


def _passes(profile: Profile, scenario: Scenario) -> bool:
    return not run_scenario(profile, scenario).failures
