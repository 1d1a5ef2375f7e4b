"""`biped bench`: measure the figures of the docs."""

import importlib.util
import json
import pkgutil
import sys
from argparse import Namespace
from typing import Any, NamedTuple

import numpy as np

from biped_core.errors import BipedError, suggest
from biped_core.profile.loading import load_profile
from biped_core.profile.schema import Profile
from biped_walk.evaluation.bench.limits import SLOPE_SPEED
from biped_walk.evaluation.bench.pushes import PUSHED_SPEED, draw_pushes
from biped_walk.evaluation.bench.versus_placo import find_placo
from biped_walk.sim.picture import check_picture
from biped_walk.sim.trial import compile_first


class _Part(NamedTuple):
    function: str  # in biped_walk.bench; named, and not imported, since some need ROS or an extra
    title: str
    takes: tuple[str, ...] = ("profile",)  # and the names of command-line arguments


_NAMED = ("profile", "robot")  # for the parts that start other processes
_USUAL = {
    "tick": _Part("tick:measure_tick", "CPU time of Walker.tick, and each stage's share"),
    "placo": _Part(
        "versus_placo:measure_placo",
        "The same beside PlaCo's tick: the median, least and greatest of five rounds",
        ("profile", "placo"),
    ),
    "deadlines": _Part(
        "deadlines:measure_deadlines",
        "Worst tick [us]: the planners (of 5000), the rest (of 1000); both with noise; falls",
    ),
    "load": _Part("deadlines:measure_load", "With a warm cache [s]: import, Walker.load", _NAMED),
    "latency": _Part(
        "latency:measure_latency",
        "From a joint state to its command, at 1 kHz on the wall clock",
        _NAMED,
    ),
    "odometry": _Part("drift:measure_drift", "Drift of odom [% of the way]"),
    "speed": _Part("limits:measure_speed", "Top speed [m/s]"),
    "slope": _Part("limits:measure_slope", f"Steepest slope [deg] at {SLOPE_SPEED} m/s"),
    "delay": _Part("limits:measure_delay", "Top speed [m/s] by the delay of the commands"),
    "push": _Part(
        "pushes:measure_pushes", f"Largest push [N s], standing and at {PUSHED_SPEED} m/s (minutes)"
    ),
}
_PARTS = _USUAL | {
    "causes": _Part(
        "causes:measure_causes",
        "Of ten walks: named right, wrongly, not at all; and falls (minutes)",
    ),
    "flaws": _Part(
        "flaws:measure_flaws",
        "Flawed robots: told nothing at 0.3 m/s, then calibrated (minutes)",
        ("profile", "seed"),
    ),
    "flaw_limits": _Part(
        "flaws:measure_flaw_limits",
        "Limits of the flawed robots, calibrated (minutes)",
        ("profile", "seed"),
    ),
    "list_push": _Part(
        "pushes:measure_list_pushes", "Largest push [N s] on a footstep list (minutes)"
    ),
    "manager": _Part(
        "manager:measure_manager",
        "20 m behind a real ros2_control on busy CPUs, by the hardware's count (minutes)",
        _NAMED,
    ),
    "memory": _Part(
        "memory:measure_memory",
        "Memory [MB] after a minute and after an hour of walking (takes over an hour)",
        _NAMED,
    ),
    "methods": _Part(
        "methods:measure_methods",
        "Each gait generator on one route; a ratio is to takenaka's (minutes)",
    ),
    "random_flaws": _Part(
        "flaws:measure_random_flaws",
        "Random robots, calibrated, at 0.5 m/s; errors: robots, within, median, worst (minutes)",
        ("profile", "count", "seed"),
    ),
    "recording": _Part(
        "latency:measure_recording", "The latency, without and with the recorder", _NAMED
    ),
    "report": _Part(
        "long_bag:measure_report", "biped report on 2.5 and on 10 minutes at 1 kHz (takes five)"
    ),
    "robots": _Part(
        "robots:measure_robots",
        "Other robots: least speed limit [m/s], the same in sqrt(g L), walks, passes (minutes)",
        (),
    ),
    "soak": _Part(
        "soak:measure_soak",
        "One fault in each episode: episodes, falls, those after a push, leaps (minutes)",
        ("profile", "hours", "seed"),
    ),
}


def run(arguments: Namespace) -> int:
    """Measure each part that is asked for, and print it as soon as it is known."""
    names = arguments.parts or list(_USUAL)
    for name in names:
        if name not in _PARTS:
            raise BipedError(f"bench has no part {name!r}; {suggest(name, _PARTS)}")
    profile = load_profile(arguments.robot)
    if "push" in names:
        check_picture(arguments.picture)
    if "placo" in arguments.parts:
        find_placo(arguments.placo)
    compile_first(profile)
    names = arguments.parts or _usual_parts(arguments)
    results = {}
    for name in names:
        print(_PARTS[name].title, file=sys.stderr if arguments.json else sys.stdout, flush=True)
        results[name] = figures = _measure(_PARTS[name], profile, arguments)
        if name == "push":
            _, standing, *walking = figures.values()
            draw_pushes(standing, walking, arguments.picture)
        if not arguments.json:
            _print(figures)
    if arguments.json:
        print(json.dumps(results))
    return 0


def _usual_parts(arguments: Namespace) -> list[str]:
    """Return those that can run here, and say why the others cannot."""
    lacking = {} if importlib.util.find_spec("rclpy") else {"latency": "it needs ROS"}
    try:
        find_placo(arguments.placo)
    except BipedError as error:
        lacking["placo"] = str(error)
    for name, reason in lacking.items():
        print(f"The part {name} is left out: {reason}", file=sys.stderr)
    return [name for name in _USUAL if name not in lacking]


def _measure(part: _Part, profile: Profile, arguments: Namespace) -> Any:
    given = {"profile": profile, **vars(arguments)}
    function = pkgutil.resolve_name(f"biped_walk.evaluation.bench.{part.function}")
    return function(*(given[name] for name in part.takes))


def _print(figures: dict[str, Any]) -> None:
    """Print a row for each figure: a number, a list, or numbers by the names of the columns."""
    if isinstance(first := next(iter(figures.values()), None), dict):
        print(" " * 32, *(f"{name:>7}" for name in first))
    for key, value in figures.items():
        numbers = value.values() if isinstance(value, dict) else np.atleast_1d(value)
        print(f"  {key:30}", *map(_cell, numbers), flush=True)


def _cell(number: float | None) -> str:
    if number is None:
        return f"{'-':>7}"
    return f"{number:7.0f}" if abs(number) >= 1000 else f"{number:7.4g}"
