"""Search for the fastest walk, the steepest slope and the hardest push that pass."""

import cmath
import math
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from biped_core.model.robot import build_robot
from biped_core.profile.schema import Profile
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.scenario import Command, Push, Scenario, Speed
from biped_walk.sim.trial import in_parallel, run_scenario

PUSHED_SPEED = 0.3  # [m/s]
SLOPE_SPEED = 0.4  # [m/s]

_STOP = (0.0, 0.0, 0.0)
_MOST_GRAINS = 60
_DELAYS = (0, 5, 10, 20, 50)  # [ms]
_DIRECTIONS = range(0, 360, 45)  # [deg]
_PHASES = 10


def measure_speed(profile: Profile) -> dict[str, float]:
    """Return the top speed [m/s]."""
    return {"forward": top_speed(profile, Conditions().delay)}


def measure_slope(profile: Profile) -> dict[str, float]:
    """Return the steepest slopes [deg]."""
    slopes = in_parallel(partial(steepest_slope, profile), (1.0, -1.0))
    return dict(zip(("up", "down"), slopes, strict=True))


def measure_delay(profile: Profile) -> dict[str, float]:
    """Return the top speed [m/s] by the delay of the commands."""
    speeds = in_parallel(partial(top_speed, profile), [delay / 1000 for delay in _DELAYS])
    return {f"{delay}_ms": speed for delay, speed in zip(_DELAYS, speeds, strict=True)}


def measure_pushes(profile: Profile) -> dict[str, list[float]]:
    """Return the directions, then the largest push [N s] toward each: standing, and by phase."""
    times = [None, *cycle_times(profile, _PHASES)]
    jobs = [(math.radians(direction), at) for at in times for direction in _DIRECTIONS]
    impulses = in_parallel(partial(hardest_push, profile), jobs)
    rows = {"direction_deg": [float(direction) for direction in _DIRECTIONS]}
    for index, name in enumerate(["standing", *(f"phase_{k / _PHASES}" for k in range(_PHASES))]):
        rows[name] = list(islice(impulses, len(_DIRECTIONS)))
        print(f"  [{index + 1}/{len(times)}]", end="\r", file=sys.stderr, flush=True)
    return rows


def top_speed(profile: Profile, delay: float) -> float:
    """Return the highest speed [m/s] held within 5 % or 1 cm/s, with commands `delay` [s] late.

    The profile's own speed limit is lifted for the search.
    """

    def passes(speed: float) -> bool:
        steps = replace(profile.steps, max_forward=max(speed, profile.steps.max_forward))
        walk = straight_walk(profile, speed, Conditions(delay=delay), max(0.05, 0.01 / speed))
        return _passes(replace(profile, steps=steps), walk)

    return largest(passes, 0.05)


def steepest_slope(profile: Profile, sign: float) -> float:
    """Return the steepest slope [deg] that is walked from a start on it; up if `sign` is 1."""

    def passes(degrees: float) -> bool:
        conditions = Conditions(slope=sign * math.radians(degrees))
        return _passes(profile, straight_walk(profile, SLOPE_SPEED, conditions, tolerance=0.15))

    return largest(passes, 1.0)


def hardest_push(profile: Profile, push: tuple[float, float | None]) -> float:
    """Return the largest impulse [N s] survived, for the `direction` and time of `pushed_walk`."""
    grain = max(round(0.08 * build_robot(profile).body.mass), 1)
    return largest(lambda impulse: _passes(profile, pushed_walk(impulse, *push)), grain)


def largest(passes: Callable[[float], bool], grain: float) -> float:
    """Return the last multiple of `grain` that passes before the first that is found to fail.

    It climbs two grains at a time. Bisection would report lucky passes beyond a failure.
    """
    count = 0
    while count < _MOST_GRAINS and passes((count + 2) * grain):
        count += 2
    return round((count + passes((count + 1) * grain)) * grain, 6)


def straight_walk(
    profile: Profile, speed: float, conditions: Conditions, tolerance: float
) -> Scenario:
    """Return the scenario that speeds up, holds `speed` [m/s] for 6 s, and stops."""
    ramp, velocity = speed / profile.steps.acceleration, (speed, 0.0, 0.0)
    return Scenario(
        duration=2.0 * ramp + 11.0,
        conditions=conditions,
        commands=(Command(0.0, velocity), Command(ramp + 8.0, _STOP)),
        expect_speeds=(
            Speed(during=(ramp + 2.0, ramp + 8.0), velocity=velocity, tolerance=tolerance),
        ),
    )


def pushed_walk(impulse: float, direction: float, at: float | None) -> Scenario:
    """Return a walk pushed toward `direction` [rad] `at` a time [s], or with None a stand."""
    vector = cmath.rect(impulse, direction)
    push = Push(at=1.0 if at is None else at, impulse=(vector.real, vector.imag))
    if at is None:
        return Scenario(duration=6.0, pushes=(push,))
    commands = Command(0.0, (PUSHED_SPEED, 0.0, 0.0)), Command(at + 2.0, _STOP)
    return Scenario(duration=at + 5.5, commands=commands, pushes=(push,))


def cycle_times(profile: Profile, count: int) -> list[float]:
    """Return `count` even times [s] over two steps of `pushed_walk`, from the left foot's lift."""
    trace = run_scenario(profile, replace(pushed_walk(0.0, 0.0, 5.0), pushes=())).trace
    lifted = trace.soles[0].z > 0.02 * profile.gait.lift
    lifts = trace.time[1:][lifted[1:] & ~lifted[:-1]]
    start, end = lifts[2:4] if len(lifts) >= 4 else (2.0, 3.0)  # a robot that cannot walk at all
    return [round(float(time), 3) for time in np.linspace(start, end, count, endpoint=False)]


def _passes(profile: Profile, scenario: Scenario) -> bool:
    return not run_scenario(profile, scenario).failures
