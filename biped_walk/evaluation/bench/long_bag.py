"""What `biped report` takes for a long bag, and for one a quarter as long."""

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from biped_core.errors import BipedError
from biped_core.profile.schema import Profile
from biped_walk.evaluation.bench import CIRCLE
from biped_walk.sim.scenario import Command, Scenario
from biped_walk.sim.trial import in_parallel, run_scenario

_LENGTHS = (2, 150, 600)  # [s] the first only has the report compiled


def measure_report(profile: Profile) -> dict[str, float | list[float]]:
    """Return the figures of both bags, and how the time per minute of bag compares."""
    with tempfile.TemporaryDirectory() as folder:
        bags = list(in_parallel(partial(_walk, profile, Path(folder)), _LENGTHS))
        _, short, long = (_report(bag) for bag in bags)
    figures: dict[str, float | list[float]] = {key: [short[key], long[key]] for key in long}
    paces = [each["wall_s"] / each["bag_s"] for each in (short, long)]
    return figures | {"long_over_short_pace": paces[1] / paces[0]}


def _walk(profile: Profile, folder: Path, seconds: int) -> Path:
    bag = folder / f"walk_{seconds}"
    run_scenario(profile, Scenario(duration=seconds, commands=(Command(0.0, CIRCLE),)), record=bag)
    return bag


def _report(bag: Path) -> dict[str, float]:
    page, started = bag.with_suffix(".html"), time.monotonic()
    command = [sys.executable, "-P", "-m", "biped_walk", "report", "--json", f"-o{page}", str(bag)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        output = process.stdout.read() if process.stdout else b""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise BipedError(f"biped report failed on {bag}")
    return {
        "bag_s": json.loads(output)["duration"],
        "bag_mb": 1e-6 * sum(file.stat().st_size for file in bag.iterdir()),
        "wall_s": time.monotonic() - started,
        "cpu_s": usage.ru_utime + usage.ru_stime,
        "memory_mb": 1024e-6 * usage.ru_maxrss,
        "page_mb": 1e-6 * page.stat().st_size,
    }
