"""The physics of PyBullet, with its defaults."""

import os
import tempfile
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import mujoco
import numpy as np

from biped_core.compute.record import Floats
from biped_core.geometry.spatial import GRAVITY
from biped_core.model.body import SIDES
from biped_core.profile.schema import Profile
from biped_walk.sim.bullet_urdf import bullet_urdf
from biped_walk.sim.conditions import TIME_STEP, Conditions
from biped_walk.sim.mujoco_engine import MujocoEngine


@contextmanager
def _without_banner() -> Iterator[None]:
    """PyBullet prints its build time as it is imported, from C."""
    with open(os.devnull, "w") as null, os.fdopen(os.dup(2), "w") as errors:
        os.dup2(null.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(errors.fileno(), 2)


with _without_banner():
    import pybullet as bullet

_XYZW, _WXYZ = [1, 2, 3, 0], [3, 0, 1, 2]  # reorder a quaternion for PyBullet, and for MuJoCo
_ROOT = 1  # MuJoCo's first body after the world


class BulletEngine:
    """An `Engine` with rigid contact, and servos that are constraints: POSITION_CONTROL.

    MuJoCo's model supplies the bodies and the ground, and the forward kinematics of the frames.
    A foot's sensor reads the contacts alone, without the foot's weight and inertia.
    """

    def __init__(self, profile: Profile, stance: Floats, conditions: Conditions, seed: int) -> None:
        self._twin = twin = MujocoEngine(profile, stance, conditions, seed)
        model, data, self.mass = twin.model, twin.data, twin.mass
        self._client = client = bullet.connect(bullet.DIRECT)
        weakref.finalize(self, bullet.disconnect, client)
        bullet.setGravity(0.0, 0.0, -GRAVITY, client)
        bullet.setTimeStep(TIME_STEP, client)
        self._add_ground(conditions.friction)
        self._robot = self._add_robot()
        self._links = {  # by MuJoCo's body
            int(self._call(bullet.getJointInfo, link)[12]): link for link in range(model.njnt - 1)
        } | {_ROOT: -1}
        for geom in map(model.geom, np.flatnonzero(model.geom_bodyid * model.geom_contype)):
            link, mask = self._links[geom.bodyid[0]], (geom.contype[0], geom.conaffinity[0])
            self._call(bullet.setCollisionFilterGroupMask, link, *mask)
            self._call(bullet.changeDynamics, link, lateralFriction=1.0)  # times the ground's
        joints = [model.joint(name) for name in profile.joint_names]
        self._joints = [self._links[joint.bodyid[0]] for joint in joints]
        self._angles = np.array([joint.qposadr[0] for joint in joints])
        for link, angle in zip(self._joints, stance, strict=True):
            self._call(bullet.resetJointState, link, angle)
        self._max_torques = 2 * profile.servos.max_torque
        self._imu, self._pelvis = data.site("imu"), data.site("pelvis")
        self._sensors = [data.site(f"{side}_wrench") for side in SIDES]
        self._imu_velocity = np.zeros(3)  # [m/s] in the world, a tick ago
        self._observe()

    def step(self, targets: Floats, force: complex, above: float) -> None:
        """See `Engine`."""
        self._call(
            bullet.setJointMotorControlArray,
            self._joints,
            bullet.POSITION_CONTROL,
            targetPositions=targets.tolist(),
            forces=self._max_torques,
        )
        if force:
            link = self._links[self._twin.model.site_bodyid[self._pelvis.id]]
            push = (force.real, force.imag, 0.0), self._pelvis.xpos + (0.0, 0.0, above)
            self._call(bullet.applyExternalForce, link, *push, bullet.WORLD_FRAME)
        bullet.stepSimulation(self._client)
        self._observe()

    def read(self) -> Floats:
        """See `Engine`."""
        return self._reading

    def state(self) -> Floats:
        """See `Engine`."""
        mujoco.mj_comPos(self._twin.model, self._twin.data)
        return self._twin.state()

    def efforts(self) -> tuple[Floats, Floats, Floats]:
        """See `Engine`."""
        return self._forces, self._torques, self._speeds

    def _call(self, function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        """Call a function of PyBullet on the robot."""
        return function(self._robot, *arguments, **keywords, physicsClientId=self._client)

    def _add_ground(self, friction: float) -> None:
        model, client = self._twin.model, {"physicsClientId": self._client}
        for geom in map(model.geom, np.flatnonzero(model.geom_bodyid == 0)):
            kind = bullet.GEOM_BOX if geom.type == mujoco.mjtGeom.mjGEOM_BOX else bullet.GEOM_PLANE
            shape = bullet.createCollisionShape(kind, halfExtents=geom.size, **client)
            body = bullet.createMultiBody(0.0, shape, -1, geom.pos, geom.quat[_XYZW], **client)
            bullet.changeDynamics(body, -1, lateralFriction=friction, **client)
            bullet.setCollisionFilterGroupMask(body, -1, 1, 1, **client)

    def _add_robot(self) -> int:
        flags = bullet.URDF_USE_INERTIA_FROM_FILE | bullet.URDF_USE_SELF_COLLISION
        pose = self._twin.data.qpos[:3], self._twin.data.qpos[3:7][_XYZW]
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "robot.urdf")
            path.write_text(bullet_urdf(self._twin.model), encoding="utf-8")
            return int(bullet.loadURDF(str(path), *pose, flags=flags, physicsClientId=self._client))

    def _observe(self) -> None:
        """Put the twin into PyBullet's pose, and take the readings."""
        model, data = self._twin.model, self._twin.data
        joints = self._call(bullet.getJointStates, self._joints)
        angles, self._speeds, self._torques = np.array([(q, dq, u) for q, dq, _, u in joints]).T
        com, turn = self._call(bullet.getBasePositionAndOrientation)  # of the inertial frame
        inertial = model.body_ipos[_ROOT], model.body_iquat[_ROOT][_XYZW]
        origin, turn = bullet.multiplyTransforms(com, turn, *bullet.invertTransform(*inertial))
        data.qpos[:3], data.qpos[3:7], data.qpos[self._angles] = (
            origin,
            np.array(turn)[_WXYZ],
            angles,
        )
        mujoco.mj_kinematics(model, data)
        self._forces, wrenches = np.zeros((2, 3)), []
        for side, (sensor, foot) in enumerate(zip(self._sensors, self._joints[5::6], strict=True)):
            wrench = self._contact_wrench(foot, sensor.xpos)
            self._forces[side] = wrench[0]
            wrenches.append(-wrench.dot(sensor.xmat.reshape(3, 3)).ravel())
        self._reading = np.concatenate((*self._read_imu(com), *wrenches, angles, self._speeds))

    def _read_imu(self, p_world_base: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the attitude, the gyro's reading and the accelerometer's."""
        linear, angular = np.array(self._call(bullet.getBaseVelocity))
        velocity, attitude = np.empty(3), np.empty(4)
        mujoco.mju_cross(velocity, angular, self._imu.xpos - p_world_base)
        velocity += linear
        specific_force = (velocity - self._imu_velocity) / TIME_STEP + (0.0, 0.0, GRAVITY)
        self._imu_velocity, R_world_imu = velocity, self._imu.xmat.reshape(3, 3)
        mujoco.mju_mat2Quat(attitude, self._imu.xmat)
        return attitude, angular.dot(R_world_imu), specific_force.dot(R_world_imu)

    def _contact_wrench(self, link: int, about: Floats) -> Floats:
        """Return the force [N] and the torque [N m] on a link, in the world's axes."""
        points = self._call(bullet.getContactPoints, linkIndexA=link)
        if not points:
            return np.zeros((2, 3))
        sizes = np.array([(point[9], point[10], point[12]) for point in points])
        vectors = np.array([(*point[5], *point[7], *point[11], *point[13]) for point in points])
        forces = (sizes[:, None] @ vectors[:, 3:].reshape(-1, 3, 3))[:, 0]  # normal and friction
        moment = (vectors[:, :3] - about).T.dot(forces)  # sum of r f^T
        return np.array((forces.sum(axis=0), (moment - moment.T)[(1, 2, 0), (2, 0, 1)]))
