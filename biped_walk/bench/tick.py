"""What `Walker.tick` costs, as a whole and stage by stage, in the thread's CPU time."""

import time
from array import array
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from biped_core.profile import Profile
from biped_core.record import Floats
from biped_walk.sensors import Sensors
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.simulator import Simulator
from biped_walk.walker import Walker
from gait_planner.planner import DEFAULT_METHOD

# A steered walk at 0.2 m/s: each velocity [m/s, rad/s] is held for LEG_TICKS.
ROUTE = ((0.2, 0.0, 0.0), (0.2, 0.0, 0.2), (0.2, 0.04, 0.0), (0.2, 0.0, -0.2))
LEG_TICKS = 5000

STAGES = ("sensors", "balancer", "gait_planner", "step_planner")
_COLUMNS = len(STAGES) + 1


class TimedWalk(NamedTuple):
    """A simulated walk along ROUTE."""

    ticks: Floats  # [us] of each `Walker.tick`
    steps: Floats  # [us] of each step of the simulator
    samples: list[Sensors]
    way: float  # [m] from where the CoM truly began to where it ended


class StageTimer(Walker):
    """A walker that notes what each tick takes."""

    def __init__(self, profile: Profile, method: str = DEFAULT_METHOD) -> None:
        super().__init__(profile, method)
        self._row = [0] * _COLUMNS  # [ns]
        self._rows = array("q")  # a list of rows would wake the garbage collector in a tick
        self._tick = self._timed(super().tick, -1)
        calls = [(self._writer, "write"), (self._balancer, "update")]
        calls += [(self._gait, "update"), (self._steps, "update")]
        for stage, (owner, name) in enumerate(calls):
            setattr(owner, name, self._timed(getattr(owner, name), stage))

    def tick(self, sensors: Sensors) -> Floats:
        """See `Walker.tick`."""
        self._row = [0] * _COLUMNS
        targets: Floats = self._tick(sensors)
        self._rows.extend(self._row)
        return targets

    def costs(self) -> Floats:
        """Return a row [us] for each tick so far: each of STAGES, and then the whole tick."""
        return np.divide(self._rows, 1e3).reshape(-1, _COLUMNS)

    def _timed(self, call: Callable[..., Any], column: int) -> Callable[..., Any]:
        def timed(*arguments: Any) -> Any:
            before = time.thread_time_ns()
            result = call(*arguments)
            self._row[column] = time.thread_time_ns() - before
            return result

        return timed


def measure_tick(profile: Profile) -> dict[str, float]:
    """Return the cost [us] of a tick, its ratio to a simulator step, and each stage's share [%].

    The ratio is the figure to compare between computers, and between busy and quiet runs.
    """
    walk = time_walk(profile, Walker(profile))
    time_walk(profile, timer := StageTimer(profile))
    stages = timer.costs().sum(axis=0)[:-1]
    shares = zip(STAGES, 100.0 * stages / stages.sum(), strict=True)
    return {
        **{f"{name}_us": value for name, value in summarize(walk.ticks).items()},
        "mean_over_simulator_step": float(walk.ticks.mean() / walk.steps.mean()),
        **{f"{stage}_percent": float(share) for stage, share in shares},
    }


def summarize(costs: Floats) -> dict[str, float]:
    """Return the median, the mean and the 99.9th percentile."""
    values = np.median(costs), np.mean(costs), np.percentile(costs, 99.9)
    return dict(zip(("median", "mean", "p99.9"), map(float, values), strict=True))


def time_walk(profile: Profile, walker: Walker) -> TimedWalk:
    """Walk ROUTE in the simulator, which between two ticks takes the CPU's caches for itself."""
    simulator = Simulator(profile, walker.stance, Conditions())
    ticks, steps, samples, start = [], [], [], simulator.truth()[1:3]
    for velocity in ROUTE:
        walker.set_velocity(*velocity)
        for _ in range(LEG_TICKS):
            sensors, before = simulator.sense(), time.thread_time_ns()
            targets, between = walker.tick(sensors), time.thread_time_ns()
            simulator.step(targets)
            steps.append(time.thread_time_ns() - between)
            ticks.append(between - before)
            samples.append(sensors)
    way = float(np.linalg.norm(simulator.truth()[1:3] - start))
    return TimedWalk(np.array(ticks) / 1e3, np.array(steps) / 1e3, samples, way)


def time_replay(walker: Walker, samples: list[Sensors]) -> Floats:
    """Return the cost [us] of the ticks of a `TimedWalk` again, with nothing run between them."""
    ticks = []
    for index, sensors in enumerate(samples):
        if index % LEG_TICKS == 0:
            walker.set_velocity(*ROUTE[index // LEG_TICKS])
        before = time.thread_time_ns()
        walker.tick(sensors)
        ticks.append(time.thread_time_ns() - before)
    return np.divide(ticks, 1e3)
