"""The worst tick of the hardest walks, and the time that `Walker.load` takes.

Each run has a new process, so that whatever only the first call of a function costs is counted.
"""

import multiprocessing
import subprocess
import sys
from array import array
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np

from biped_core.compute.record import Floats
from biped_core.profile.schema import Profile
from biped_walk.evaluation.bench.tick import stage_stopwatches
from biped_walk.evaluation.stopwatch import REPEATS, Stopwatch
from biped_walk.sim.scenario import Command, Push, Scenario, load_scenario
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import TRACE_TICKS, has_fallen
from biped_walk.sim.trial import compile_first, play
from biped_walk.walker import Walker
from gait_planner.planner import DEFAULT_METHOD, METHODS

# A start, a turn, a nudge and a stop that every method can take.
_STICK = (0.0, (0.4, 0.0, 0.0)), (4.0, (0.1, 0.05, 0.2)), (9.0, (0.0, 0.0, 0.0))
_WALK = Scenario(
    duration=13.0,
    commands=tuple(Command(at, velocity) for at, velocity in _STICK),
    pushes=(Push(at=6.0, impulse=(5.0, 5.0)),),
)
_LEAPS = Scenario(
    duration=11.0, commands=(Command(0.0, jump=0.12), Command(4.5, hop=("left", 3, 0.09)))
)

_LOAD = """
import sys, time
start = time.perf_counter()
from biped_walk import Walker
imported = time.perf_counter()
Walker.load(*sys.argv[1:])
print(imported - start, time.perf_counter() - imported)
"""


class TickCosts(NamedTuple):
    """The CPU time [us] of each tick of a scenario, up to a fall."""

    planners: Floats  # in the gait planner and the step planner
    rest: Floats  # in everything else
    plans: Floats  # in the gait planner, of only those ticks whose plan has a step in it
    fell: bool


def measure_deadlines(profile: Profile) -> dict[str, list[float]]:
    """Return the CPU time [us] of the worst tick: the planners' share, and then the rest.

    The runs of a case are the same to the bit, so the least that a tick took is its own cost. The
    same two follow with the machine's noise, as the most that any tick took in any run. The last
    figure is 1 if the robot fell, which ends the run.
    """
    figures = {}
    for name, method, scenario in _cases():
        compile_first(profile, method)
        runs = [_in_new_process(profile, method, scenario) for _ in range(REPEATS)]
        costs = np.array([(run.planners, run.rest) for run in runs])
        own, noisy = costs.min(axis=0).max(axis=1), costs.max(axis=(0, 2))
        figures[name] = [*own.round().tolist(), *noisy.round().tolist(), float(runs[0].fell)]
    return figures


def measure_load(profile: Profile, robot: str) -> dict[str, list[float]]:
    """Return the median wall time [s] of importing `Walker` and of loading it, by method."""
    figures = {}
    for method in METHODS:
        compile_first(profile, method)
        command = [sys.executable, "-c", _LOAD, robot, method]
        runs = [subprocess.check_output(command, text=True).split() for _ in range(REPEATS)]
        figures[method] = np.median(np.array(runs, float), axis=0).round(2).tolist()
    return figures


def _cases() -> Iterator[tuple[str, str, Scenario]]:
    for name in ("push_standing", "push_walking", "stairs_high_up", "stairs_high_down"):
        yield name, DEFAULT_METHOD, load_scenario(name)
    for method in METHODS:
        yield method, method, _WALK
    yield "ugurlu_leaps", "ugurlu", _LEAPS


def _in_new_process(profile: Profile, method: str, scenario: Scenario) -> TickCosts:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(time_ticks, profile, method, scenario).result()


def time_ticks(profile: Profile, method: str, scenario: Scenario) -> TickCosts:
    """Walk the scenario in the simulator, and time each tick."""
    walker = Walker(profile, method)
    stages, tick = stage_stopwatches(walker), Stopwatch(walker, "tick")
    simulator = Simulator(profile, walker.stance, scenario.conditions, scenario.seed)
    standing, fell = simulator.truth(), False
    rows = array("d")  # a list of rows would trigger the garbage collector inside a tick
    for _ in play(scenario, walker, simulator):
        laps = tick.lap(), stages["gait_planner"].lap(), stages["step_planner"].lap()
        rows.extend((*laps, walker._gait.plan.swing_count))
        if fell := simulator.ticks % TRACE_TICKS == 0 and has_fallen(simulator.truth(), standing):
            break
    whole, gait, steps, swings = np.reshape(rows, (-1, 4)).T
    return TickCosts(gait + steps, whole - gait - steps, gait[(gait > 0) & (swings > 0)], fell)
