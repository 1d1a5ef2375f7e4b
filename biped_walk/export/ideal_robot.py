"""The two planners on a robot that tracks its plans exactly, and that robot's kinematic state."""

from typing import Annotated

from biped_core.compute.jit import compiled
from biped_core.compute.record import Record, Triple
from biped_core.errors import PluginError
from biped_core.geometry.spatial import put, vec
from biped_core.messages.estimate import PLAN, STANDSTILL, Estimate
from biped_core.messages.plan import Plan, dcm_at, feet_at, zmp_at
from biped_core.model.robot import Robot
from biped_core.motion.inverse_kinematics import Posture, pose_at
from biped_core.motion.reach import stance_soles
from gait_planner.planner import GaitPlanner
from step_planner.planner import StepPlanner


class IdealRobot:
    """Stands at time 0. Its measured DCM and ZMP are the planned ones. `steps` takes commands."""

    def __init__(self, robot: Robot, gait: GaitPlanner) -> None:
        self.steps, self.plan = StepPlanner(robot), gait.plan
        self.steps.set_limits(gait.progress.limits)
        self._robot, self._gait = robot, gait
        self._estimate = estimate = Estimate.zeros()
        estimate.ready, estimate.contact = True, [True, True]
        estimate.playing, estimate.standstill.height = STANDSTILL, robot.masses.height
        stance_soles(robot, estimate.standstill.soles)
        gait.update(estimate, self.steps.footsteps)
        estimate.playing = PLAN

    def advance(self) -> None:
        """Move on by `gait.period`, and make `plan` anew."""
        estimate, gait = self._estimate, self._gait
        estimate.time += self._robot.gait.period
        estimate.dcm = dcm_at(self.plan, self._robot.masses.omega, estimate.time)
        estimate.zmp = zmp_at(self.plan, estimate.time)
        gait.update(estimate, self.steps.footsteps)
        if gait.failure:
            raise PluginError(gait.failure)
        self.steps.update(gait.progress)


class PlannedState(Record):
    """The whole body at one time of a plan, in odom. The trunk and the soles are level."""

    trunk: Triple  # [m]
    yaw: float  # [rad] of the trunk
    com: Triple  # [m]
    zmp: complex  # [m]
    soles: Annotated[list[float], 2, 3]  # [m]
    sole_yaws: Annotated[list[float], 2]  # [rad]
    contacts: Annotated[list[float], 2]  # 1 on the ground, 0 in a swing
    angles: Annotated[list[float], 12]  # [rad] in command order


@compiled
def solve_state(
    robot: Robot, plan: Plan, time: float, posture: Posture, into: PlannedState
) -> None:
    """Solve the inverse kinematics for `time` [s], from the last solution in `posture`."""
    into.yaw, com = pose_at(robot, plan, time, posture)
    put(into.trunk, com + vec(posture.trunk_from_com))
    put(into.com, com)
    into.zmp = zmp_at(plan, time)
    feet = feet_at(robot, plan, time)
    for side in range(2):
        put(into.soles[side], feet[side].position)
        into.sole_yaws[side], into.contacts[side] = feet[side].yaw, feet[side].phase < 0.0
        for joint in range(6):
            into.angles[6 * side + joint] = posture.chains[side].links[joint].angle
