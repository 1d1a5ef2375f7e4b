"""What `Walker.tick` costs."""

import time

import numpy as np

from biped_core.profile import Profile
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.simulator import Simulator
from biped_walk.walker import Walker

_COMMANDS = ((0.4, 0.0, 0.0), (0.3, 0.1, 0.3), (0.0, 0.0, 0.0), (-0.2, -0.1, -0.3))
_TICKS_EACH = 5000


def measure_tick(profile: Profile) -> dict[str, float]:
    """Return the CPU time [us] of a tick in a steered walk, and its ratio to a simulator step.

    The ratio is the figure to compare between computers, and between busy and quiet runs.
    """
    walker = Walker(profile)
    simulator = Simulator(profile, walker.stance, Conditions())
    ticks, steps = [], []
    for command in _COMMANDS:
        walker.set_velocity(*command)
        for _ in range(_TICKS_EACH):
            sensors, before = simulator.sense(), time.thread_time_ns()
            targets, between = walker.tick(sensors), time.thread_time_ns()
            simulator.step(targets)
            steps.append(time.thread_time_ns() - between)
            ticks.append(between - before)
    return {
        "median_us": float(np.median(ticks) / 1e3),
        "mean_us": float(np.mean(ticks) / 1e3),
        "p99.9_us": float(np.percentile(ticks, 99.9) / 1e3),
        "mean_over_simulator_step": float(np.mean(ticks) / np.mean(steps)),
    }
