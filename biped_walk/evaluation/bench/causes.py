"""How often the report names the fault that was injected into a simulated walk."""

import cmath
import math
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from biped_core.compute.record import Floats
from biped_core.profile.scaling import froude_speed
from biped_core.profile.schema import Profile
from biped_walk.logs.bag.reading import open_recording
from biped_walk.logs.report.motion import reconstruct
from biped_walk.logs.report.verdict import judge
from biped_walk.sensors import Sensors
from biped_walk.sim.conditions import Block, Conditions
from biped_walk.sim.faults import stall_planner
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import has_fallen
from biped_walk.sim.trial import in_parallel
from biped_walk.walker import Walker

_CAUSES = ("push", "weak_servo", "slip", "trip", "late_plan", "dead_sensor", "delay", "none")
_TRIALS = 10  # of each
_DURATION = 5.5  # [s]
_SENSORS = (
    ("joint_positions", "joint_velocities"),
    ("imu_quaternion", "imu_gyro", "imu_accel"),
    ("left_wrench",),
    ("right_wrench",),
)

Inject = Callable[[Simulator, Walker, Sensors], None]


def measure_causes(profile: Profile) -> dict[str, list[float]]:
    """Return for each cause how many walks got it, another one, and none or unknown; and fell."""
    counts = {cause: [0.0] * 4 for cause in _CAUSES}
    jobs = [(cause, seed) for cause in _CAUSES for seed in range(_TRIALS)]
    for (cause, _), (named, fell) in zip(
        jobs, in_parallel(partial(_trial, profile), jobs), strict=True
    ):
        counts[cause][0 if named == cause else 2 if named in ("none", "unknown") else 1] += 1
        counts[cause][3] += fell
    return counts


def _trial(profile: Profile, job: tuple[str, int]) -> tuple[str, bool]:
    """Return what the report names, and whether the robot really fell."""
    cause, seed = job
    random = np.random.default_rng([_CAUSES.index(cause), seed])
    speed = random.uniform(0.3, 1.0 if cause == "none" else 0.7) * profile.steps.max_forward
    conditions, inject = _fault(profile, cause, random)
    with tempfile.TemporaryDirectory() as folder:
        walker = Walker(profile, record=(bag := Path(folder, "walk")))
        simulator = Simulator(profile, walker.stance, conditions, seed)
        standing, fell = simulator.truth(), False
        walker.set_velocity(speed, 0.0, 0.0 if cause == "trip" else random.uniform(-0.2, 0.2))
        while simulator.time < _DURATION and not fell:
            inject(simulator, walker, sensors := simulator.sense())
            simulator.step(walker.tick(sensors))
            fell = not simulator.ticks % 10 and has_fallen(simulator.truth(), standing)
        walker.close()
        with open_recording(bag) as recording:
            motion = reconstruct(recording)
            root_cause = judge(motion).root_cause
    return root_cause.cause if root_cause else "none", fell


def _fault(profile: Profile, cause: str, random: np.random.Generator) -> tuple[Conditions, Inject]:
    """Return the conditions and the hook for each tick, for a random size, side and moment."""
    leg, start = profile.scale.leg_length, int(random.integers(2000, 3000))
    size, side = random.uniform(), int(random.integers(4))
    kept: dict[str, Floats] = {}
    impulse = (0.15 + 0.7 * size) * profile.scale.mass * froude_speed(leg)
    force = 10.0 * cmath.rect(impulse, random.uniform(0.0, math.tau))

    def inject(simulator: Simulator, walker: Walker, sensors: Sensors) -> None:
        model, since = simulator.model, simulator.ticks - start
        if cause == "push" and since in (0, 100):
            simulator.push(0j if since else force)
        elif cause == "weak_servo" and since == 0:
            ankle = slice(4 + 6 * (side % 2), 6 + 6 * (side % 2))
            model.actuator_gainprm[ankle, 0] *= 0.02 + 0.1 * size
            model.actuator_biasprm[ankle, 1] *= 0.02 + 0.1 * size
        elif cause == "slip" and since == 0:
            model.geom_friction[:, 0] = model.pair_friction[:, :2] = 0.02 + 0.06 * size
        elif cause == "late_plan" and since in (0, int(100 + 1000 * size)):
            stall_planner(walker, since == 0)
        elif cause == "dead_sensor" and since >= 0:
            for name in _SENSORS[side]:
                frozen = kept.setdefault(name, np.array(getattr(sensors, name)))
                setattr(sensors, name, frozen * (1.0, 0.0, math.nan)[int(3 * size)])

    if cause == "trip":
        x = random.uniform(0.5, 0.9) * leg
        return Conditions(blocks=(Block((x, x + 0.3), (-1, 1), (0.1 + 0.15 * size) * leg),)), inject
    return Conditions(delay=0.025 + 0.075 * size) if cause == "delay" else Conditions(), inject
