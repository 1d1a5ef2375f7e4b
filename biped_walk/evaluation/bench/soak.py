"""The soak: seeded episodes of random commands and pushes, each with one random fault."""

import cmath
import math
from collections.abc import Callable
from functools import partial
from itertools import count, cycle
from typing import NamedTuple

import numpy as np

from biped_core.compute.record import Floats
from biped_core.errors import BipedError
from biped_core.geometry.spatial import GRAVITY
from biped_core.profile.schema import Profile
from biped_walk.sim import faults
from biped_walk.sim.conditions import TIME_STEP, Conditions
from biped_walk.sim.scenario import PUSH_TIME
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import has_fallen
from biped_walk.sim.trial import in_parallel
from biped_walk.sim.world import joint_limits
from biped_walk.terminal import progress_bar
from biped_walk.walker import Walker

Random = np.random.Generator

_DURATION = 20.0  # [s] of an episode
_AFTERMATH = 6.0  # [s] after which one ends early, if the robot has stopped for its fault
_CHECK_TICKS = round(PUSH_TIME / TIME_STEP)  # between two checks for a fall
_COMMAND_TIME, _PUSH_INTERVAL = 4.0, 10.0  # [s] between two of them, on average
_FASTEST = 0.62  # [of the profile's speed limits]
_HARDEST = 0.5  # [N s/kg] of a push
_MAX_ERROR = 0.3  # [rad] a target further from its joint counts as a jump
_FALLING = 1.0  # [s] before a fall, in which jumps of the targets are not counted
_RECOVERY = 2.0  # [s] after a push, in which a fall counts as pushed
_FEET, _ANGLES = ("left_wrench", "right_wrench"), "joint_positions"
_OTHERS = ("joint_velocities", "imu_gyro", "imu_accel")
_FIELDS = (_ANGLES, "imu_quaternion", "imu_gyro", "imu_accel", *_FEET)


class Episode(NamedTuple):
    """How one went, by the simulator's truth."""

    kind: str  # of its fault
    duration: float  # [s]
    fell: bool
    pushed: bool  # shortly before that
    leapt: bool  # a joint target jumped; see `has_leapt`
    state: str  # at the end


class _Kind(NamedTuple):
    """A kind of fault. `make` is given the robot's weight [N]."""

    make: Callable[[Random, float], faults.Injector]
    lasts: tuple[float, float] = (_DURATION, _DURATION)  # [s] least and most
    at_start: bool = False


def _signed(random: Random, least: float, most: float) -> float:
    return float(random.choice((-1.0, 1.0)) * random.uniform(least, most))


def _angle_jump(random: Random, _: float) -> faults.Injector:
    size = _signed(random, math.tau, math.tau) if random.random() < 0.3 else _signed(random, 0.1, 2)
    return faults.offset(_ANGLES, int(random.integers(12)), size)


def _bad_angle(random: Random, _: float) -> faults.Injector:
    return faults.offset(_ANGLES, int(random.integers(12)), _signed(random, 1.0, math.tau))


def _turn(random: Random, _: float) -> faults.Injector:
    axis = random.normal(size=3)
    return faults.turned(axis / np.linalg.norm(axis) * random.uniform(0.1, math.pi))


def _spike(random: Random, weight: float) -> faults.Injector:
    field = random.choice((*_OTHERS, *_FEET))
    size = _signed(random, 1.0, 100.0) * (0.1 * weight if field in _FEET else 1.0)
    return faults.offset(field, int(random.integers(6 if field in _FEET else 3)), size)


def _load_offset(random: Random, weight: float, ramp: float = 0.0) -> faults.Injector:
    return faults.offset(random.choice(_FEET), 2, _signed(random, 0.05, 0.5) * weight, ramp)


def _dead_sensor(random: Random, _: float) -> faults.Injector:
    return faults.dead(random.choice(_FIELDS), (math.nan, 0.0, None)[random.integers(3)])


_BRIEF, _ONCE = (TIME_STEP, 0.03), (TIME_STEP, TIME_STEP)
KINDS = {
    "none": _Kind(lambda *_: lambda sensors: sensors),
    "encoder_jump": _Kind(_angle_jump),
    "encoder_spike": _Kind(_angle_jump, _BRIEF),
    "first_sample": _Kind(_bad_angle, _ONCE, at_start=True),
    "orientation_jump": _Kind(_turn),
    "orientation_spike": _Kind(_turn, _BRIEF),
    "other_spike": _Kind(_spike, _BRIEF),
    "foot_offset": _Kind(_load_offset),
    "foot_drift": _Kind(partial(_load_offset, ramp=10.0)),
    "dead_sensor": _Kind(_dead_sensor),
    "stray_stamp": _Kind(lambda random, _: faults.stamped(_signed(random, 0.002, 0.2)), _ONCE),
    "stall": _Kind(lambda *_: faults.stalled(), (0.02, 0.09)),
    "lost_samples": _Kind(lambda random, _: faults.bursts(random.uniform(0.1, 0.5), 0.04, random)),
    "swapped_feet": _Kind(lambda *_: faults.swapped(), at_start=True),
    "yawed_imu": _Kind(lambda r, _: faults.yawed(_signed(r, 0.6, math.pi)), at_start=True),
    "controller_off": _Kind(lambda *_: lambda sensors: sensors, (0.2, 3.0)),
}


def measure_soak(profile: Profile, hours: float, seed: int) -> dict[str, list[float]]:
    """Return episodes, falls, pushed falls and leaps: by kind, in all, and per simulated hour."""
    if not 0.0 < hours <= 1000.0:
        raise BipedError(f"--hours is {hours:g}; give over 0 and up to 1000")
    rows, simulated = {kind: np.zeros(4) for kind in KINDS}, 0.0
    jobs = zip(cycle(KINDS), range(seed, seed + math.ceil(3600.0 * hours)), strict=False)
    with progress_bar("Soaking", round(3600.0 * hours), " s") as bar:
        for episode in in_parallel(partial(_run_job, profile), jobs):
            rows[episode.kind] += 1, episode.fell, episode.fell and episode.pushed, episode.leapt
            simulated += episode.duration
            bar.update(round(episode.duration))
            if simulated >= 3600.0 * hours:
                break
    total = np.sum(list(rows.values()), axis=0)
    rows |= {"all": total, "per_hour": total * 3600.0 / simulated}
    return {name: row.tolist() for name, row in rows.items()} | {"hours": [simulated / 3600.0]}


def _run_job(profile: Profile, job: tuple[str, int]) -> Episode:
    return run_episode(profile, *job)


def run_episode(profile: Profile, kind: str, seed: int, duration: float = _DURATION) -> Episode:
    """Walk one episode of at most `duration` [s].

    The controller is switched off only at a stand, and then nothing pushes: no controller could
    save a robot whose joints ignore it. Nor is a robot pushed that is disabled or in a fault.
    """
    random, walker = np.random.default_rng(seed), Walker(profile)
    simulator = Simulator(profile, walker.stance, Conditions(), seed)
    mass, fault, off = simulator.engine.mass, KINDS[kind], kind == "controller_off"
    start = 0.0 if fault.at_start else round(random.uniform(0.0, duration - _AFTERMATH), 3)
    lasts = round(random.uniform(*fault.lasts), 3)
    spoil = faults.during(start, lasts, fault.make(random, mass * GRAVITY))
    standing, stopped, pushed, fell = simulator.truth(), math.inf, -math.inf, False
    applied = targets = walker.stance
    sent, angles = [], []
    for tick in count():
        now = simulator.time
        if tick % _CHECK_TICKS == 0:
            able = walker.state.name in ("standing", "walking", "stopping")
            stopped = math.inf if able else min(stopped, now)
            fell = has_fallen(simulator.truth(), standing)
            if fell or now >= min(duration, stopped + _AFTERMATH):
                break
            due = random.random() < PUSH_TIME / _COMMAND_TIME or tick == 0
            if due and not (off and now < start + PUSH_TIME):
                _command(profile, walker, random)
            simulator.push(0j)
            if random.random() < PUSH_TIME / _PUSH_INTERVAL and able and not off:
                force = random.uniform(0.0, _HARDEST) * mass / PUSH_TIME
                simulator.push(cmath.rect(force, random.uniform(0.0, math.tau)))
                pushed = now
        truth = simulator.sense()
        if (sensors := spoil(truth)) is not None:
            targets = walker.tick(sensors)
        applied = applied if off and start <= now < start + lasts else targets
        sent.append(targets)
        angles.append(truth.joint_positions)
        simulator.step(applied)
    upright = slice(max(len(sent) - round(_FALLING / TIME_STEP), 1) if fell else None)
    leapt = has_leapt(profile, np.array(sent[upright]), np.array(angles[upright]))
    return Episode(kind, now, fell, now < pushed + _RECOVERY, leapt, str(walker.state))


def has_leapt(profile: Profile, targets: Floats, angles: Floats) -> bool:
    """Return whether a target was far from its joint, or moved faster than that may.

    The rows are 1 ms apart. A command after lost samples may make up for up to 5 ms of them.
    """
    moves = np.abs(np.diff(targets, axis=0))
    held = np.append(False, ~moves.any(axis=1))[:-1, None]
    allowed = joint_limits(profile)[:, 2] * TIME_STEP * np.where(held, 5.0, 1.0)
    return bool((moves > allowed).any() or (np.abs(targets - angles) > _MAX_ERROR).any())


def _command(profile: Profile, walker: Walker, random: Random) -> None:
    steps, choice = profile.steps, random.random()
    if choice < 0.15:
        walker.set_velocity(0.0, 0.0, 0.0)
    elif choice < 0.3:
        walker.walk_to(*random.uniform(-1.0, 1.0, 3) * (2.0, 2.0, math.pi))
    else:
        low = -steps.max_backward, -steps.max_sideways, -steps.max_turn
        high = steps.max_forward, steps.max_sideways, steps.max_turn
        walker.set_velocity(*(_FASTEST * random.uniform(low, high)))
