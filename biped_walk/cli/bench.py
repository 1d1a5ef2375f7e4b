"""`biped bench`: measure the figures of the docs."""

import importlib.util
import json
import math
import sys
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Any

from biped_core.errors import BipedError, suggest
from biped_core.profile import Profile, load_profile
from biped_walk.bench import limits
from biped_walk.bench.drift import measure_drift
from biped_walk.bench.methods import measure_methods
from biped_walk.bench.push_picture import draw_pushes
from biped_walk.bench.robots import measure_robots
from biped_walk.bench.tick import measure_tick
from biped_walk.picture import check_picture
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.trial import compile_first, in_parallel

_DELAYS = (0, 5, 10, 20, 50)  # [ms]
_DIRECTIONS = range(0, 360, 45)  # [deg]
_PHASES = 10
_LONG = ("causes", "memory", "methods", "recording", "report", "robots")  # run only when named


def run(arguments: Namespace) -> int:
    """Measure each part that is asked for, and print it as soon as it is known."""
    left_out = [*_LONG] + ["latency"] * (importlib.util.find_spec("rclpy") is None)
    names = arguments.parts or [name for name in _PARTS if name not in left_out]
    for name in names:
        if name not in _PARTS:
            raise BipedError(f"bench has no part {name!r}; {suggest(name, _PARTS)}")
    profile = load_profile(arguments.robot)
    if "push" in names:
        check_picture(arguments.picture)
    compile_first(profile)
    results = {}
    for name in names:
        title, measure = _PARTS[name]
        print(title, file=sys.stderr if arguments.json else sys.stdout, flush=True)
        results[name] = figures = measure(profile, arguments.robot)
        if name == "push":
            _, standing, *walking = figures.values()
            draw_pushes(standing, walking, arguments.picture)
        for key, value in {} if arguments.json else figures.items():
            numbers = value if isinstance(value, list) else [value]
            print(f"  {key:30}", *(f"{number:6.4g}" for number in numbers), flush=True)
    if arguments.json:
        print(json.dumps(results))
    return 0


def _latency(profile: Profile, robot: str) -> dict[str, Any]:
    from biped_walk.bench.latency import measure_latency  # only these three need ROS

    return measure_latency(profile, robot)


def _recording(profile: Profile, robot: str) -> dict[str, Any]:
    from biped_walk.bench.latency import measure_recording

    return measure_recording(profile, robot)


def _memory(profile: Profile, robot: str) -> dict[str, list[float]]:
    from biped_walk.bench.memory import measure_memory

    return measure_memory(profile, robot)


def _report(profile: Profile, _: str) -> dict[str, Any]:
    from biped_walk.bench.long_bag import measure_report  # it needs the extra for bags

    return measure_report(profile)


def _causes(profile: Profile, _: str) -> dict[str, list[float]]:
    from biped_walk.bench.causes import measure_causes

    return measure_causes(profile)


def _speed(profile: Profile, _: str) -> dict[str, float]:
    return {"forward": limits.top_speed(profile, Conditions().delay)}


def _slope(profile: Profile, _: str) -> dict[str, float]:
    slopes = in_parallel(partial(limits.steepest_slope, profile), (1.0, -1.0))
    return dict(zip(("up", "down"), slopes, strict=True))


def _delay(profile: Profile, _: str) -> dict[str, float]:
    speeds = in_parallel(partial(limits.top_speed, profile), [delay / 1000 for delay in _DELAYS])
    return {f"{delay}_ms": speed for delay, speed in zip(_DELAYS, speeds, strict=True)}


def _push(profile: Profile, _: str) -> dict[str, list[float]]:
    times = [None, *limits.cycle_times(profile, _PHASES)]
    jobs = [(math.radians(direction), at) for at in times for direction in _DIRECTIONS]
    impulses = in_parallel(partial(limits.hardest_push, profile), jobs)
    rows = {"direction_deg": [float(direction) for direction in _DIRECTIONS]}
    for index, name in enumerate(["standing", *(f"phase_{k / _PHASES}" for k in range(_PHASES))]):
        rows[name] = list(islice(impulses, len(_DIRECTIONS)))
        print(f"  [{index + 1}/{len(times)}]", end="\r", file=sys.stderr, flush=True)
    return rows


_PARTS: dict[str, tuple[str, Callable[[Profile, str], dict[str, Any]]]] = {
    "tick": ("CPU time of Walker.tick", lambda profile, _: measure_tick(profile)),
    "latency": ("From a joint state to its command, at 1 kHz on the wall clock", _latency),
    "recording": ("The same, without and with the recorder", _recording),
    "odometry": ("Drift of odom [% of the way]", lambda profile, _: measure_drift(profile)),
    "speed": ("Top speed [m/s]", _speed),
    "slope": (f"Steepest slope [deg] at {limits.SLOPE_SPEED} m/s", _slope),
    "delay": ("Top speed [m/s] by the delay of the commands", _delay),
    "push": (f"Largest push [N s], standing and at {limits.PUSHED_SPEED} m/s (minutes)", _push),
    "methods": (
        "Each gait generator on one route; a ratio is to takenaka's (minutes)",
        lambda profile, _: measure_methods(profile),
    ),
    "robots": (
        "Other robots: least speed limit [m/s], the same in sqrt(g L), walks, passes (minutes)",
        lambda *_: measure_robots(),
    ),
    "causes": ("Of ten walks: named right, wrongly, not at all; and falls (minutes)", _causes),
    "report": ("biped report on 2.5 and on 10 minutes at 1 kHz (takes five)", _report),
    "memory": (
        "Memory [MB] after a minute and after an hour of walking (takes over an hour)",
        _memory,
    ),
}
