"""What `Walker.tick` costs, as a whole and stage by stage, in the thread's CPU time."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from biped_core.compute.record import Floats
from biped_core.profile.schema import Profile
from biped_walk.evaluation.stopwatch import Stopwatch
from biped_walk.sensors import Sensors
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.simulator import Simulator
from biped_walk.walker import Walker

Velocity = tuple[float, float, float]  # [m/s, m/s, rad/s]

# A steered walk at 0.2 m/s, with a velocity for each stretch of STRETCH_TICKS.
_TURNS = ((0.2, 0.0, 0.0), (0.2, 0.0, 0.2), (0.2, 0.04, 0.0), (0.2, 0.0, -0.2))
ROUTE = [velocity for velocity in _TURNS for _ in range(5)]
STRETCH_TICKS = 1000


class TimedWalk(NamedTuple):
    """A simulated walk along ROUTE."""

    ticks: Floats  # [us] of each `Walker.tick`
    steps: Floats  # [us] of each step of the simulator
    distance: float  # [m] from where the CoM truly began to where it ended


def stage_stopwatches(walker: Walker) -> dict[str, Stopwatch]:
    """Put a stopwatch on each call that `Walker.tick` makes."""
    return {
        "sensors": Stopwatch(walker._writer, "write"),
        "balancer": Stopwatch(walker._balancer, "update"),
        "gait_planner": Stopwatch(walker._gait, "update"),
        "step_planner": Stopwatch(walker._steps, "update"),
    }


def measure_tick(profile: Profile) -> dict[str, float]:
    """Return the cost [us] of a tick, its ratio to a simulator step, and each stage's share [%].

    The ratio is the figure to compare between computers, and between busy and quiet runs.
    """
    walk = time_walk(profile, Walker(profile))
    stopwatches = stage_stopwatches(walker := Walker(profile))
    time_walk(profile, walker)  # again, so that the stopwatches do not count in the first
    stages = {stage: stopwatch.lap() for stage, stopwatch in stopwatches.items()}
    return {
        **{f"{name}_us": value for name, value in summarize(walk.ticks).items()},
        "mean_over_simulator_step": float(walk.ticks.mean() / walk.steps.mean()),
        **{f"{stage}_percent": 100.0 * us / sum(stages.values()) for stage, us in stages.items()},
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
    """Walk ROUTE in the simulator, whose steps evict the controller from the CPU's caches."""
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
    distance = float(np.linalg.norm(simulator.truth()[1:3] - start))
    return TimedWalk(np.divide(ticks, 1e3), np.divide(steps, 1e3), distance)


def time_replay(walker: Walker, velocity: Velocity, samples: list[Sensors]) -> list[float]:
    """Return the cost [us] of each tick of a stretch again, with nothing run between them."""
    walker.set_velocity(*velocity)
    ticks = []
    for sensors in samples:
        before = time.thread_time_ns()
        walker.tick(sensors)
        ticks.append((time.thread_time_ns() - before) / 1e3)
    return ticks
