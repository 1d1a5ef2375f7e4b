"""A free-floating robot in MuJoCo that takes joint targets and gives noisy sensors."""

import math
from collections import deque
from collections.abc import Iterator

import mujoco
import numpy as np
from numpy.typing import ArrayLike, NDArray

from biped_core.compute.record import Floats
from biped_core.model.body import SIDES
from biped_core.profile.schema import Profile
from biped_core.profile.sensors import SensorSettings
from biped_walk.sensors import Sensors
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.world import TIME_STEP, build_world, slope_quaternion

# White noise per sample, in the order of the sensors. A quaternion takes half the angle's.
_WRENCH_NOISE = [2.0] * 3 + [0.1] * 3
_NOISE = np.array([2e-4 / 2] * 4 + [0.003] * 3 + [0.05] * 3 + _WRENCH_NOISE * 2)
_ROOT = 1  # the first body after the world


class Simulator:
    """The robot starts at rest in `stance`, square on the floor, its soles either side of 0."""

    def __init__(
        self, profile: Profile, stance: ArrayLike, conditions: Conditions, seed: int = 0
    ) -> None:
        self.model = model = build_world(profile, conditions)
        self.data = data = mujoco.MjData(model)
        self.ticks = 0
        self._angles = np.array([model.joint(name).qposadr[0] for name in profile.joint_names])
        self._speeds = self._angles - 1
        self._push = (0j, 0.0)
        self._trunk = data.site("trunk")
        self._soles = [data.site(f"{side}_sole") for side in SIDES]
        self._order, self._signs = _conventions(profile.sensors)
        self._noise = _white_noise(_NOISE * conditions.noise, seed)
        stance = np.array(stance, dtype=float)
        self._in_transit = deque([stance] * round(conditions.delay / TIME_STEP))

        data.qpos[self._angles] = data.ctrl[:] = stance
        mujoco.mju_mulQuat(data.qpos[3:7], np.array(slope_quaternion(conditions)), model.qpos0[3:7])
        mujoco.mj_kinematics(model, data)
        data.qpos[:3] -= (self._soles[0].xpos + self._soles[1].xpos) / 2
        mujoco.mj_forward(model, data)

    @property
    def time(self) -> float:
        """Simulated time [s]."""
        return self.ticks * TIME_STEP

    def sense(self) -> Sensors:
        """Return a sample of the sensors."""
        data = self.data
        values = data.sensordata[self._order] * self._signs + next(self._noise)
        quaternion = values[:4]
        return Sensors(
            time=self.time,
            joint_positions=data.qpos[self._angles],
            joint_velocities=data.qvel[self._speeds],
            imu_quaternion=quaternion / math.sqrt(quaternion.dot(quaternion)),
            imu_gyro=values[4:7],
            imu_accel=values[7:10],
            left_wrench=values[10:16],
            right_wrench=values[16:22],
        )

    def step(self, targets: Floats) -> None:
        """Send the joint targets [rad] on their way to the servos, and advance by 1 ms."""
        self._in_transit.append(targets)
        self.data.ctrl[:] = self._in_transit.popleft()
        if self._push[0]:
            self._apply_push()
        mujoco.mj_step2(self.model, self.data)
        mujoco.mj_step1(self.model, self.data)
        self.ticks += 1

    def push(self, force: complex, above: float = 0.0) -> None:
        """From now on, hold a force x + iy [N] on the pelvis's CoM, or `above` it [m]."""
        self._push = force, above
        self.data.xfrc_applied[:] = 0.0

    def _apply_push(self) -> None:
        (force, above), pelvis = self._push, self.data.site("pelvis")
        body = self.model.site_bodyid[pelvis.id]
        arm = pelvis.xpos + (0.0, 0.0, above) - self.data.xipos[body]
        vector = (force.real, force.imag, 0.0)
        self.data.xfrc_applied[body] = *vector, *np.cross(arm, vector)

    def truth(self) -> Floats:
        """Return the true state as one row of a `Trace`. No controller may see it."""
        data, (left, right) = self.data, self._soles
        trunk = self._trunk.xpos, self._trunk.xmat
        soles = left.xpos, left.xmat, right.xpos, right.xmat
        state = (self.time,), data.subtree_com[_ROOT], *trunk, *soles, data.qpos[self._angles]
        return np.concatenate(state)


def _white_noise(deviations: Floats, seed: int) -> Iterator[Floats]:
    """Yield one sample after another. Drawing many at a time is cheaper."""
    random = np.random.default_rng(seed)
    while True:
        yield from deviations * random.standard_normal((256, len(deviations)))


def _conventions(sensors: SensorSettings) -> tuple[NDArray[np.int64], Floats]:
    """Return the order and the signs that turn MuJoCo's readings into the profile's sensors'.

    MuJoCo gives w, x, y, z in a z-up world, and the wrench of the leg on the foot.
    """
    imu, feet = sensors.imu, (sensors.left_foot, sensors.right_foot)
    order, signs = (
        ([1, 2, 3, 0], [1, 1, 1, 1]) if imu.world_sign > 0 else ([0, 3, 2, 1], [1, -1, 1, -1])
    )
    triples = [imu.gyro_sign, imu.accel_sign]
    triples += [-sign for foot in feet for sign in (foot.force_sign, foot.torque_sign)]
    return np.array([*order, *range(4, 22)]), np.append(signs, np.repeat(triples, 3))
