"""A free-floating robot that takes joint targets and gives noisy sensors."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from biped_core.compute.record import Floats
from biped_core.profile.schema import Profile
from biped_walk.sensors import Sensors
from biped_walk.sim.conditions import TIME_STEP, Conditions
from biped_walk.sim.mujoco_engine import MujocoEngine
from biped_walk.sim.signals import Drives, Instruments


class Engine(Protocol):
    """The physics of the robot and the ground. Delays, filters and noise are not its part."""

    mass: float  # [kg]

    def step(self, targets: Floats, force: complex, above: float) -> None:
        """Advance by 1 ms, with the servos' targets [rad] and a force as in `Simulator.push`."""

    def read(self) -> Floats:
        """Return what exact sensors would read, laid out as `signals` says."""

    def state(self) -> Floats:
        """Return a row of a `Trace`, without its time."""

    def efforts(self) -> tuple[Floats, Floats, Floats]:
        """Return the outer force [N] on each foot, and the servos' torques [N m] and speeds."""


def engine_of(conditions: Conditions) -> Callable[[Profile, Floats, Conditions, int], Engine]:
    """Return the class of the conditions' engine. PyBullet is imported only if it is that one."""
    if conditions.engine == "mujoco":
        return MujocoEngine
    from biped_walk.sim.bullet_engine import BulletEngine

    return BulletEngine


class Simulator:
    """The robot starts at rest in `stance`, square on the floor, its soles either side of 0.

    The `seed` draws the noise, and the errors of the masses, the encoders and the gyro.
    """

    def __init__(
        self, profile: Profile, stance: ArrayLike, conditions: Conditions, seed: int = 0
    ) -> None:
        self.stance = np.array(stance, dtype=float)  # [rad]
        self.engine = engine_of(conditions)(profile, self.stance, conditions, seed)
        self.ticks = 0
        self._push = (0j, 0.0)
        first = self.engine.read()
        self._instruments = Instruments(profile.sensors, conditions, seed, first)
        self._drives = Drives(conditions, self.stance, self._instruments.zeros)
        self._sample = self._instruments.measure(0.0, first)

    @property
    def time(self) -> float:
        """Simulated time [s]."""
        return self.ticks * TIME_STEP

    @property
    def model(self) -> Any:
        """MuJoCo's model, if that is the engine."""
        assert isinstance(self.engine, MujocoEngine)
        return self.engine.model

    @property
    def data(self) -> Any:
        """MuJoCo's data, if that is the engine."""
        assert isinstance(self.engine, MujocoEngine)
        return self.engine.data

    def sense(self) -> Sensors:
        """Return this tick's sample of the sensors."""
        return self._sample

    def step(self, targets: Floats) -> None:
        """Send the joint targets [rad] on their way to the servos, and advance by 1 ms."""
        self.engine.step(self._drives(targets), *self._push)
        self.ticks += 1
        self._sample = self._instruments.measure(self.time, self.engine.read())

    def push(self, force: complex, above: float = 0.0) -> None:
        """From now on, hold a force x + iy [N] on the pelvis's CoM, or `above` it [m]."""
        self._push = force, above

    def truth(self) -> Floats:
        """Return the true state as one row of a `Trace`. No controller may see it."""
        return np.concatenate(((self.time,), self.engine.state()))
