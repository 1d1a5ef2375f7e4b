"""A method's plans under perfect tracking, and the ZMP of the multibody model that follows them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from biped_core.compute.record import Floats, Points, as_words
from biped_core.geometry.spatial import GRAVITY
from biped_core.messages.plan import Plan
from biped_core.model.body import build_model, trunk_to_root
from biped_core.model.robot import Robot, build_robot
from biped_core.motion.inverse_kinematics import Posture, start_posture
from biped_core.profile.schema import Profile
from biped_walk.export.ideal_robot import IdealRobot, PlannedState, solve_state
from gait_planner.planner import GaitPlanner

Route = Sequence[tuple[tuple[float, float, float], float]]  # each velocity, and for how long [s]

_LOADED = 0.2  # [of the weight] under which the ground's force is too small to have a ZMP


class MultibodyZmp(NamedTuple):
    """One sample for each plan."""

    time: Floats  # [s]
    planned_zmp: Points  # [m]
    zmp: Points  # [m] of Pinocchio's multibody model, on level ground; NaN in flight
    com: Floats  # [m] x, y, z

    @property
    def error(self) -> Points:
        """The multibody ZMP minus the planned one [m], where there is one."""
        return (self.zmp - self.planned_zmp)[np.isfinite(self.zmp)]


def plans(profile: Profile, method: str, route: Route) -> Iterator[Plan]:
    """Yield a copy of each plan of that method, from a stand at time 0."""
    robot = build_robot(profile)
    return plans_of(robot, GaitPlanner(profile, robot, method), route)


def plans_of(robot: Robot, gait: GaitPlanner, route: Route) -> Iterator[Plan]:
    """Yield the same for a new planner."""
    ideal = IdealRobot(robot, gait)
    for velocity, duration in route:
        ideal.steps.set_velocity(*velocity)
        for _ in range(round(duration / robot.gait.period)):
            ideal.advance()
            yield copy_of(ideal.plan)


def copy_of(plan: Plan) -> Plan:
    """Return a plan that stays as `plan` is now."""
    copy = Plan.zeros()
    as_words(copy)[:] = as_words(plan)
    return copy


def multibody_zmp(profile: Profile, played: Iterable[Plan]) -> MultibodyZmp:
    """Pose the robot as each of evenly timed plans asks, and take the ZMP from its momentum.

    With F = P' + m g and L the angular momentum about the CoM c:
    ZMP = c_xy - (c_z F_xy + (L'_y, -L'_x)) / F_z.
    """
    robot, model, posture = build_robot(profile), build_model(profile), Posture.zeros()
    data, state = model.createData(), PlannedState.zeros()
    places = [model.idx_qs[model.getJointId(name)] for name in profile.joint_names]
    start_posture(robot, posture, 0.0)
    times, planned, poses = [], [], []
    for plan in played:
        solve_state(robot, plan, plan.time, posture, state)
        T_world_trunk = pin.SE3(pin.rpy.rpyToMatrix(0.0, 0.0, state.yaw), np.array(state.trunk))
        q = pin.neutral(model)
        q[:7] = pin.SE3ToXYZQUAT(T_world_trunk * trunk_to_root(profile))
        q[places] = state.angles
        times.append(float(plan.time))
        planned.append(complex(state.zmp))
        poses.append(q)

    dt, rows = times[1] - times[0], []
    for before, q, after in zip(poses, poses[1:], poses[2:], strict=False):
        back, ahead = pin.difference(model, q, before), pin.difference(model, q, after)
        rate = pin.computeCentroidalMomentumTimeVariation(
            model, data, q, (ahead - back) / (2 * dt), (ahead + back) / dt**2
        )
        rows.append([*data.com[0], *rate.linear, *rate.angular])
    com, force, torque = np.split(np.array(rows), 3, axis=1)
    weight, level = robot.body.mass * GRAVITY, np.array([1.0, 1j, 0.0])
    load = np.where(force[:, 2] + weight > _LOADED * weight, force[:, 2] + weight, np.nan)
    with np.errstate(invalid="ignore"):
        zmp = com @ level - (com[:, 2] * (force @ level) - 1j * (torque @ level)) / load
    return MultibodyZmp(np.array(times[1:-1]), np.array(planned[1:-1]), zmp, com)
