"""Inverse kinematics for the whole-body CoM, the trunk's attitude and both soles."""

from typing import Annotated

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record, Triple
from biped_core.geometry.spatial import UP, Mat, Vec, about, flat, put, raised, vec
from biped_core.messages.plan import Foot, Plan, feet_at, height_at, pendulum_at, with_feet
from biped_core.model.kinematics import Chain, Frame, first_moment, forward_kinematics, ik_step
from biped_core.model.robot import Robot
from biped_core.motion.reach import trunk_yaw

_ITERATIONS = 3  # from the last tick's solution, each cuts the error at least tenfold
_FAR_ROUNDS = 4  # of those iterations, from a solution that is many ticks old


class Posture(Record):
    """The solution of the inverse kinematics, from which the next one starts."""

    chains: Annotated[list[Chain], 2]
    trunk_from_com: Triple  # [m]


@kernel
def start_posture(robot: Robot, posture: Posture, yaw: float) -> None:
    """Make `posture` the stance, facing `yaw` [rad]."""
    masses = robot.masses
    com = with_feet(robot, UP * masses.height, UP * masses.foot_height, UP * masses.foot_height)
    put(posture.trunk_from_com, about(UP, yaw) @ (vec(robot.stance_trunk) - com))
    for index in range(12):
        posture.chains[index // 6].links[index % 6].angle = robot.stance_angles[index]


@kernel
def com_and_yaw(robot: Robot, pendulum: Vec, left: Foot, right: Foot) -> tuple[Vec, float]:
    """Return the CoM [m] and the trunk's yaw [rad] that go with the pendulum and the feet."""
    over_sole = UP * robot.masses.foot_height
    com = with_feet(robot, pendulum, left.position + over_sole, right.position + over_sole)
    return com, trunk_yaw(robot, flat(left.position - right.position), 0.5 * (left.yaw + right.yaw))


@kernel
def solve_ik(
    robot: Robot, posture: Posture, com: Vec, R_world_trunk: Mat, soles: tuple[Frame, Frame]
) -> None:
    """Move `posture` to the one with that CoM [m], trunk attitude and soles.

    Each round steps both legs toward their soles, then moves the trunk by the CoM's error. With the
    soles held, the CoM follows the trunk by m_pend / m_total.
    """
    body = robot.body
    position = com + vec(posture.trunk_from_com)
    for _ in range(_ITERATIONS):
        trunk = Frame(position, R_world_trunk)
        moment = (position + R_world_trunk @ vec(body.trunk.com)) * body.trunk.mass
        for side in range(2):
            leg, chain = body.legs[side], posture.chains[side]
            sole = forward_kinematics(leg, chain, trunk)
            moment = moment + first_moment(leg, chain)
            moment = moment + (soles[side].position - sole.position) * robot.masses.foot_mass
            ik_step(leg, chain, sole, soles[side], robot.stance.max_extension)
        position = position + (com * body.mass - moment) * (1.0 / robot.masses.pendulum_mass)
    put(posture.trunk_from_com, position - com)


@kernel
def pose_at(robot: Robot, plan: Plan, time: float, posture: Posture) -> tuple[float, Vec]:
    """Solve `posture` as the plan asks at `time` [s]; return the trunk's yaw and the CoM."""
    left, right = feet_at(robot, plan, time)
    pendulum = raised(pendulum_at(plan, robot.masses.omega, time)[0], height_at(plan, time)[0])
    com, yaw = com_and_yaw(robot, pendulum, left, right)
    soles = Frame(left.position, about(UP, left.yaw)), Frame(right.position, about(UP, right.yaw))
    for _ in range(_FAR_ROUNDS):
        solve_ik(robot, posture, com, about(UP, yaw), soles)
    return yaw, com
