"""Whether memory stays flat over an hour of simulated walking."""

import os
import sys
from collections.abc import Callable
from pathlib import Path

from biped_core.errors import BipedError
from biped_core.profile.schema import Profile
from biped_walk.evaluation.bench import CIRCLE
from biped_walk.evaluation.bench.rig import rig
from biped_walk.runtime.processes import QUIET, four_nodes
from biped_walk.sim.conditions import TIME_STEP, Conditions
from biped_walk.sim.simulator import Simulator
from biped_walk.walker import Walker

_MINUTES = 60
_TICKS = round(60.0 / TIME_STEP)  # in each


def measure_memory(profile: Profile, robot: str) -> dict[str, list[float]]:
    """Return the resident memory [MB] after the first minute and the last, of each process."""
    walker = Walker(profile)
    simulator = Simulator(profile, walker.stance, Conditions())
    walker.set_velocity(*CIRCLE)

    def walk_alone() -> str:
        for _ in range(_TICKS):
            simulator.step(walker.tick(simulator.sense()))
        return str(walker.state)

    def walk_by_nodes() -> str:
        ticks = 0
        while ticks < _TICKS:
            plant.steer()
            ticks += plant.node.advance() and plant.node.commanded
        return str(plant.states[-1].data)

    sizes = _watch("Walker", walk_alone, {"Walker": os.getpid()})
    with rig(profile) as plant, four_nodes({"robot": robot, "enable": True}, True, QUIET) as nodes:
        return sizes | _watch("nodes", walk_by_nodes, {name: nodes[name].pid for name in nodes})


def _watch(title: str, walk: Callable[[], str], pids: dict[str, int]) -> dict[str, list[float]]:
    """`walk` goes on for a minute, and returns the robot's state."""
    sizes = []
    for minute in range(1, _MINUTES + 1):
        print(f"  [{title}: {minute}/{_MINUTES} min] ", end="\r", file=sys.stderr, flush=True)
        if (state := walk()).startswith("fault"):
            raise BipedError(f"the walk ended in minute {minute}: {state}")
        sizes.append({name: _resident(pid) for name, pid in pids.items()})
    return {name: [sizes[0][name], sizes[-1][name]] for name in pids}


def _resident(pid: int) -> float:
    pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6
