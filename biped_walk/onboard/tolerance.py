"""The part of `biped robot check` that walks the profile on flawed robots."""

import importlib.util
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from biped_core.profile import scaling
from biped_core.profile.schema import Profile
from biped_walk.onboard.simulated import nominal_speed, straight_walk
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.flaws import ORDINARY, PRESETS, SIX, TORQUE, sized
from biped_walk.sim.trial import in_parallel, run_scenario

_DELAYS = (0.01, 0.02, 0.03, 0.04, 0.05)  # [s]
_SPRINGS = {  # [N m/rad] for a robot of `Scale()`
    "hip_stiffness": (12000.0, 6000.0, 3000.0, 1500.0),
    "mount_stiffness": (6000.0, 3000.0, 1500.0, 700.0),
}
_RIGID = 30000.0  # [N m/rad] for a robot of `Scale()`; a stiffer spring is left out
_STIFFEST_SERVO = 4.0  # [of the profile's] beyond which MuJoCo's servos may bounce by themselves
_TOLERATED = {  # the words and the unit for each
    "delay": ("Longest delay", "s"),
    "hip_stiffness": ("Softest hips", "N m/rad"),
    "mount_stiffness": ("Softest ankle mounts", "N m/rad"),
}


def check_flawed(profile: Profile, facts: dict[str, Any]) -> Iterator[str]:
    """Yield a sentence on each result, and put the same into `facts` as `flaws` and `tolerates`."""
    facts["flaws"], facts["tolerates"] = {}, dict.fromkeys(_TOLERATED)
    robots = {name: sized(PRESETS[name], profile.scale) for name in SIX}
    robots["stated"] = stated_flaws(profile)
    yield f"On flawed robots, a walk at {nominal_speed(profile):.2f} m/s and a stop:"
    if not importlib.util.find_spec("pybullet"):
        del robots["rigid"]
        yield "rigid: left out, as it needs the package pybullet"
    walks = in_parallel(partial(_failures, profile), robots.values())
    for name, failures in zip(robots, walks, strict=True):
        facts["flaws"][name] = {"passed": not failures, "failures": failures}
        label = "ordinary flaws, and what `hardware` states" if name == "stated" else name
        yield f"{label}: {'; '.join(failures) or 'passed'}"
    if facts["flaws"]["stated"]["passed"]:
        limits = in_parallel(partial(_limit, profile), _TOLERATED)
        for key, (limit, failed) in zip(_TOLERATED, limits, strict=True):
            facts["tolerates"][key] = limit
            words, unit = _TOLERATED[key]
            found = "rigid ones" if limit is None else f"{limit:g} {unit}"
            end = f"it fails at {failed:g} {unit}" if failed else "nothing worse was tried"
            yield f"{words} that it tolerates: {found}; {end}"


def stated_flaws(profile: Profile) -> Conditions:
    """Return the ordinary flaws, with the delay, the servos and the flex of section `hardware`."""
    known, rigid = profile.hardware, _RIGID * TORQUE.factor(profile.scale)
    hips, mounts, servos = known.hip_compliance, known.mount_compliance, known.hip_servo
    return replace(
        sized(ORDINARY, profile.scale),
        delay=known.delay,
        servo_gain=min(servos, _STIFFEST_SERVO),
        ankle_stiffness=min(known.ankle_servo, _STIFFEST_SERVO) / min(servos, _STIFFEST_SERVO),
        hip_stiffness=scaling.rounded(1.0 / hips) if hips * rigid > 1.0 else 0.0,
        mount_stiffness=scaling.rounded(1.0 / mounts) if mounts * rigid > 1.0 else 0.0,
    )


def _limit(profile: Profile, key: str) -> tuple[float | None, float | None]:
    """Worsen one of the stated flaws in steps. Return the last value that passes, and the next."""
    stated = stated_flaws(profile)
    limit: float | None = getattr(stated, key)
    if key == "delay":
        worse = [delay for delay in _DELAYS if delay > stated.delay]
    else:
        limit = limit or None  # rigid
        springs = (scaling.rounded(each * TORQUE.factor(profile.scale)) for each in _SPRINGS[key])
        worse = [spring for spring in springs if limit is None or spring < limit]
    for value in worse:
        change: dict[str, Any] = {key: value}
        if _failures(profile, replace(stated, **change)):
            return limit, value
        limit = value
    return limit, None


def _failures(profile: Profile, flaws: Conditions) -> list[str]:
    unit = max(scaling.time.factor(profile.scale), 1.0)  # [s] a larger robot takes longer
    walk = straight_walk(nominal_speed(profile), (3.0 * unit, 6.0 * unit), 0.15, 10.0 * unit)
    return run_scenario(profile, replace(walk, conditions=flaws)).failures
