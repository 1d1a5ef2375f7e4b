"""Whether memory stays flat over an hour of simulated walking."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

from std_msgs.msg import String

from biped_core.errors import BipedError
from biped_core.profile.schema import Profile
from biped_core.ros import qos, topics
from biped_walk.evaluation.bench import CIRCLE
from biped_walk.evaluation.bench.rig import rig
from biped_walk.runtime.processes import QUIET, four_nodes
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.world import TIME_STEP
from biped_walk.walker import Walker

_MINUTES = 60
_TICKS = round(60.0 / TIME_STEP)  # in each


def measure_memory(profile: Profile, robot: str) -> dict[str, list[float]]:
    """Return the resident memory [MB] after the first minute and the last, of each process."""
    return {"Walker": _of_walker(profile)} | _of_nodes(profile, robot)


def _of_walker(profile: Profile) -> list[float]:
    walker, sizes = Walker(profile), []
    simulator = Simulator(profile, walker.stance, Conditions())
    walker.set_velocity(*CIRCLE)
    for minute in _minutes("Walker"):
        for _ in range(_TICKS):
            simulator.step(walker.tick(simulator.sense()))
        _check(str(walker.state), minute)
        sizes.append(_resident(os.getpid()))
    return [sizes[0], sizes[-1]]


def _of_nodes(profile: Profile, robot: str) -> dict[str, list[float]]:
    parameters, sizes = {"robot": robot, "enable": True}, []
    states: list[String] = []
    with rig(profile) as plant, four_nodes(parameters, True, QUIET) as processes:
        plant.loop.subscribe(String, topics.STATE, states.append, qos.LATCHED)
        for minute in _minutes("nodes"):
            ticks = 0
            while ticks < _TICKS:
                plant.steer()
                ticks += plant.node.advance() and plant.node.commanded
            _check(states[-1].data, minute)
            sizes.append({stage: _resident(process.pid) for stage, process in processes.items()})
    return {stage: [sizes[0][stage], sizes[-1][stage]] for stage in processes}


def _minutes(name: str) -> Iterator[int]:
    for minute in range(1, _MINUTES + 1):
        print(f"  [{name}: {minute}/{_MINUTES} min] ", end="\r", file=sys.stderr, flush=True)
        yield minute


def _check(state: str, minute: int) -> None:
    if state.startswith("fault"):
        raise BipedError(f"the walk ended in minute {minute}: {state}")


def _resident(pid: int) -> float:
    pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6
