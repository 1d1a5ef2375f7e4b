"""Inverse kinematics for the whole-body CoM, the trunk's attitude and both soles."""

from typing import Annotated

from biped_core.body import Triple
from biped_core.jit import kernel
from biped_core.kinematics import Chain, Frame, approach, first_moment, place_leg
from biped_core.plan import with_feet
from biped_core.record import Record
from biped_core.robot import Robot
from biped_core.spatial import UP, Mat, Vec, about, put, vec

_ITERATIONS = 3  # from the last tick's solution, each cuts the miss at least tenfold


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
def place_body(
    robot: Robot, posture: Posture, com: Vec, R_world_trunk: Mat, soles: tuple[Frame, Frame]
) -> None:
    """Move `posture` to the one with that CoM [m], trunk attitude and soles.

    Each round steps both legs toward their soles, then moves the trunk by the CoM's miss. With the
    soles held, the CoM follows the trunk by m_pend / m_total.
    """
    body = robot.body
    position = com + vec(posture.trunk_from_com)
    for _ in range(_ITERATIONS):
        trunk = Frame(position, R_world_trunk)
        moment = (position + R_world_trunk @ vec(body.trunk.com)) * body.trunk.mass
        for side in range(2):
            leg, chain = body.legs[side], posture.chains[side]
            sole = place_leg(leg, chain, trunk)
            moment = moment + first_moment(leg, chain)
            moment = moment + (soles[side].position - sole.position) * robot.masses.foot_mass
            approach(leg, chain, sole, soles[side], robot.stance.max_extension)
        position = position + (com * body.mass - moment) * (1.0 / robot.masses.pendulum_mass)
    put(posture.trunk_from_com, position - com)
