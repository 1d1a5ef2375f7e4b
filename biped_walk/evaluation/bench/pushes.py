"""Search for the largest push that a stand, a walk and a footstep list survive."""

import cmath
import math
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from biped_core.model.body import SIDES
from biped_core.model.robot import build_robot
from biped_core.motion.reach import outward
from biped_core.profile.schema import Profile, with_settings
from biped_walk.evaluation.bench.limits import largest
from biped_walk.sim.scenario import Command, Ending, Push, Scenario
from biped_walk.sim.trial import in_parallel, run_scenario

PUSHED_SPEED = 0.3  # [m/s]
LINGER = 0.6  # [s] after a list is `done`, in which the robot must stand still

DIRECTIONS = [float(degrees) for degrees in range(0, 360, 45)]
_WALK_PHASES = 10  # over two steps
_LIST_PHASES = 4  # over one step; the next is its mirror image
_STEPS = 6  # of the list
_ALLOWED = 26.0  # [of steps.list_step_time] from the push to the end, with the way back

_Survives = Callable[[Profile, float, float, Any], bool]  # of an impulse, a direction and a moment


def measure_pushes(profile: Profile) -> dict[str, list[float]]:
    """Return the directions, then the largest push [N s] toward each: standing, and by phase."""
    times = cycle_times(profile, _WALK_PHASES)
    moments = {"standing": None} | {f"phase_{k / _WALK_PHASES}": at for k, at in enumerate(times)}
    return _table(profile, _walk_survives, moments)


def measure_list_pushes(profile: Profile) -> dict[str, list[float]]:
    """Return the same for a level list, by phase: keeping to its footholds, and stepping off."""
    rows: dict[str, list[float]] = {}
    phases = [k / _LIST_PHASES for k in range(_LIST_PHASES)]
    for manner, step_off in (("on_footholds", 0), ("step_off", 1)):
        moments = {f"{manner}_phase_{phase}": phase for phase in phases}
        chosen = with_settings(profile, {"steps.step_off": step_off})
        rows |= _table(chosen, _list_survives, moments)
    return rows


def _table(
    profile: Profile, survives: _Survives, moments: dict[str, Any]
) -> dict[str, list[float]]:
    jobs = [(direction, moment) for moment in moments.values() for direction in DIRECTIONS]
    impulses = in_parallel(partial(_largest_push, profile, survives), jobs)
    rows = {"direction_deg": DIRECTIONS}
    for count, name in enumerate(moments, 1):
        rows[name] = list(islice(impulses, len(DIRECTIONS)))
        print(f"  [{count}/{len(moments)}]", end="\r", file=sys.stderr, flush=True)
    return rows


def _largest_push(profile: Profile, survives: _Survives, push: tuple[float, Any]) -> float:
    resolution = max(round(0.08 * build_robot(profile).body.mass), 1)  # [N s]
    return largest(lambda impulse: survives(profile, impulse, *push), resolution)


def _walk_survives(profile: Profile, impulse: float, degrees: float, at: float | None) -> bool:
    return not run_scenario(profile, pushed_walk(impulse, math.radians(degrees), at)).failures


def _list_survives(profile: Profile, impulse: float, degrees: float, phase: float) -> bool:
    outcome = run_scenario(profile, pushed_list(profile, impulse, degrees, phase), linger=LINGER)
    return not outcome.failures and outcome.task.state == "done"


def pushed_walk(impulse: float, direction: float, at: float | None) -> Scenario:
    """Return a walk pushed toward `direction` [rad] `at` a time [s], or with None a stand."""
    vector = cmath.rect(impulse, direction)
    push = Push(at=1.0 if at is None else at, impulse=(vector.real, vector.imag))
    if at is None:
        return Scenario(duration=6.0, pushes=(push,))
    commands = Command(0.0, (PUSHED_SPEED, 0.0, 0.0)), Command(at + 2.0, (0.0, 0.0, 0.0))
    return Scenario(duration=at + 5.5, commands=commands, pushes=(push,))


def cycle_times(profile: Profile, count: int) -> list[float]:
    """Return `count` even times [s] over two steps of `pushed_walk`, from the left foot's lift."""
    trace = run_scenario(profile, replace(pushed_walk(0.0, 0.0, 5.0), pushes=())).trace
    lifted = trace.soles[0].z > 0.02 * profile.gait.lift
    lifts = trace.time[1:][lifted[1:] & ~lifted[:-1]]
    start, end = lifts[2:4] if len(lifts) >= 4 else (2.0, 3.0)  # a robot that cannot walk at all
    return [round(float(time), 3) for time in np.linspace(start, end, count, endpoint=False)]


def pushed_list(profile: Profile, impulse: float, direction: float, phase: float) -> Scenario:
    """Return a straight list that is pushed toward `direction` [deg], `phase` steps into its third.

    Its steps are half as long as a list's may be, and the last one closes the feet.
    """
    steps, half_width = profile.steps, 0.5 * profile.stance.width
    places = [0.5 * steps.max_list_length * min(k + 1, _STEPS - 1) for k in range(_STEPS)]
    footsteps = tuple(
        (SIDES[k % 2], x, outward(k % 2) * half_width, 0.0, 0.0) for k, x in enumerate(places)
    )
    start, vector = 2.0 * profile.balance.settle_time, cmath.rect(impulse, math.radians(direction))
    at = start + profile.gait.start_time + (2.0 + phase) * steps.list_step_time
    return Scenario(
        duration=at + _ALLOWED * steps.list_step_time,
        commands=(Command(start, footsteps=footsteps),),
        pushes=(Push(at=at, impulse=(vector.real, vector.imag)),),
        expect_end=Ending((places[-1], 0.0, 0.0), (0.1, 0.15)),
    )


def draw_pushes(standing: list[float], walking: list[list[float]], path: Path) -> None:
    """Save the plot. Each list holds impulses [N s] in even directions, from forward, leftward."""
    figure = Figure(figsize=(9.5, 6), layout="constrained")
    axes: Any = figure.add_subplot(projection="polar")
    angles = [math.tau * index / len(standing) for index in range(len(standing) + 1)]
    for phase, impulses in enumerate(walking):
        share = phase / len(walking)
        label = f"{('left', 'right')[share >= 0.5]} foot's step, at {2 * share % 1:.0%}"
        colour = colormaps[("Greens", "Purples")[share >= 0.5]](0.95 - 1.2 * (share % 0.5))
        axes.plot(angles, impulses + impulses[:1], color=colour, linewidth=1.2, label=label)
    axes.plot(angles, standing + standing[:1], "k--", label="standing")
    worst = [min(impulses) for impulses in zip(standing, *walking, strict=True)]
    axes.fill(angles, worst + worst[:1], "tab:orange", alpha=0.25, label="at all of these")
    axes.set_theta_zero_location("N")
    axes.set_thetagrids([0, 90, 180, 270], ["forward", "left", "back", "right"])
    axes.set(title="Largest push survived [N s], by where it points", rmin=0.0)
    figure.legend(loc="outside right center")
    figure.savefig(path)
