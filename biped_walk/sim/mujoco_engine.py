"""The physics of MuJoCo."""

import mujoco
import numpy as np

from biped_core.compute.record import Floats
from biped_core.model.body import SIDES
from biped_core.profile.schema import Profile
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.world import build_world, slope_quaternion

_ROOT = 1  # the first body after the world


class MujocoEngine:
    """An `Engine`, with soft contact and servos that are springs and dampers."""

    def __init__(self, profile: Profile, stance: Floats, conditions: Conditions, seed: int) -> None:
        self.model = model = build_world(profile, conditions, seed)
        self.data = data = mujoco.MjData(model)
        self.mass = float(model.body_mass.sum())
        joints = [model.joint(name) for name in profile.joint_names]
        self._angles = np.array([joint.qposadr[0] for joint in joints])
        self._speeds = np.array([joint.dofadr[0] for joint in joints])
        self._trunk, self._pelvis = data.site("trunk"), data.site("pelvis")
        self._soles = [data.site(f"{side}_sole") for side in SIDES]
        self._feet = model.site_bodyid[[sole.id for sole in self._soles]]
        self._targets = data.ctrl[: len(joints)]
        self._pushed = False

        data.qpos[self._angles] = self._targets[:] = stance
        mujoco.mju_mulQuat(data.qpos[3:7], np.array(slope_quaternion(conditions)), model.qpos0[3:7])
        mujoco.mj_kinematics(model, data)
        data.qpos[:3] -= (self._soles[0].xpos + self._soles[1].xpos) / 2
        mujoco.mj_forward(model, data)

    def step(self, targets: Floats, force: complex, above: float) -> None:
        """See `Engine`."""
        data = self.data
        self._targets[:] = targets
        if force or self._pushed:
            body, self._pushed = self.model.site_bodyid[self._pelvis.id], bool(force)
            arm = self._pelvis.xpos + (0.0, 0.0, above) - data.xipos[body]
            vector = (force.real, force.imag, 0.0)
            data.xfrc_applied[body] = *vector, *np.cross(arm, vector)
        mujoco.mj_step2(self.model, data)
        mujoco.mj_step1(self.model, data)

    def read(self) -> Floats:
        """See `Engine`."""
        data = self.data
        return np.concatenate((data.sensordata, data.qpos[self._angles], data.qvel[self._speeds]))

    def state(self) -> Floats:
        """See `Engine`."""
        data, (left, right) = self.data, self._soles
        trunk = self._trunk.xpos, self._trunk.xmat
        soles = left.xpos, left.xmat, right.xpos, right.xmat
        return np.concatenate((data.subtree_com[_ROOT], *trunk, *soles, data.qpos[self._angles]))

    def efforts(self) -> tuple[Floats, Floats, Floats]:
        """See `Engine`."""
        data, joints = self.data, self._speeds
        return data.cfrc_ext[self._feet, 3:], data.qfrc_actuator[joints], data.qvel[joints]
