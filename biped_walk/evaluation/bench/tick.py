"""What `Walker.tick` costs, as a whole and stage by stage, in the thread's CPU time."""

import time
from array import array
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from biped_core.compute.record import Floats
from biped_core.profile.schema import Profile
from biped_walk.sensors import Sensors
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.simulator import Simulator
from biped_walk.walker import Walker
from gait_planner.planner import DEFAULT_METHOD

Velocity = tuple[float, float, float]  # [m/s, m/s, rad/s]

# A steered walk at 0.2 m/s, with a velocity for each stretch of STRETCH_TICKS.
_LEGS = ((0.2, 0.0, 0.0), (0.2, 0.0, 0.2), (0.2, 0.04, 0.0), (0.2, 0.0, -0.2))
ROUTE = [velocity for velocity in _LEGS for _ in range(5)]
STRETCH_TICKS = 1000

STAGES = ("sensors", "balancer", "gait_planner", "step_planner")
_COLUMNS = len(STAGES) + 1


class TimedWalk(NamedTuple):
    """A simulated walk along ROUTE."""

    ticks: Floats  # [us] of each `Walker.tick`
    steps: Floats  # [us] of each step of the simulator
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


def time_walk(
    profile: Profile,
    walker: Walker,
    after_stretch: Callable[[Velocity, list[Sensors]], None] = lambda *_: None,
) -> TimedWalk:
    """Walk ROUTE in the simulator, which between two ticks takes the CPU's caches for itself."""
    simulator = Simulator(profile, walker.stance, Conditions())
    ticks, steps, start = [], [], simulator.truth()[1:3]
    for velocity in ROUTE:
        walker.set_velocity(*velocity)
        samples = []
        for _ in range(STRETCH_TICKS):
            sensors, before = simulator.sense(), time.thread_time_ns()
            targets, between = walker.tick(sensors), time.thread_time_ns()
            simulator.step(targets)
            steps.append(time.thread_time_ns() - between)
            ticks.append(between - before)
            samples.append(sensors)
        after_stretch(velocity, samples)
    way = float(np.linalg.norm(simulator.truth()[1:3] - start))
    return TimedWalk(np.divide(ticks, 1e3), np.divide(steps, 1e3), way)


def time_replay(walker: Walker, velocity: Velocity, samples: list[Sensors]) -> list[float]:
    """Return the cost [us] of each tick of a stretch again, with nothing run between them."""
    walker.set_velocity(*velocity)
    ticks = []
    for sensors in samples:
        before = time.thread_time_ns()
        walker.tick(sensors)
        ticks.append((time.thread_time_ns() - before) / 1e3)
    return ticks
