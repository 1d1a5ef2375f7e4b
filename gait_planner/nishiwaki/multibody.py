"""The ZMP of all the links, as the balancer would pose them to follow a plan."""

from typing import Annotated, Any

import numpy as np

from biped_core.compute.jit import compiled
from biped_core.compute.record import Floats, Matrix, Points, Record, Triple
from biped_core.geometry.spatial import GRAVITY, UP, about, put, put_matrix, vec
from biped_core.messages.plan import Plan
from biped_core.model.kinematics import Frame, forward_kinematics
from biped_core.model.robot import Robot
from biped_core.motion.inverse_kinematics import Posture, pose_at, start_posture

_LINKS = 13  # the trunk, then each leg from hip to ankle
_MOST_TIMES = 40  # at which one call takes the ZMP
_DT = 0.002  # [s] of the central differences


class _Link(Record):
    com: Triple  # [m]
    rotation: Matrix


class _Samples(Record):
    """The links just before, at and just after each of some times."""

    count: int
    times: Annotated[list[float], _MOST_TIMES]  # [s]
    links: Annotated[list[_Link], _MOST_TIMES * 3 * _LINKS]
    posture: Posture
    binds: bool  # a joint was at its limit


def zmp(masses: Floats, positions: Floats, accelerations: Floats, torques: Floats) -> Points:
    """Return the ZMP [m] on the plane z = 0, by eq. 2. The last two axes are link and x, y, z.

    `torques` [N m] are the rates L' of each link's angular momentum about its own CoM. With
    f = m (z'' + g): x = sum(f x - m z x'' - L'_y) / sum(f), y = sum(f y - m z y'' + L'_x) / sum(f).
    The paper prints both terms in L' with the other sign, and leaves w x I w out of them.
    """
    level = np.array([1.0, 1j, 0.0])
    loads = masses * (accelerations[..., 2] + GRAVITY)
    moments = loads * (positions @ level) - masses * positions[..., 2] * (accelerations @ level)
    result: Points = (moments + 1j * (torques @ level)).sum(axis=-1) / loads.sum(axis=-1)
    return result


def zmp_of_plan(robot: Robot, plan: Plan, times: Floats) -> tuple[Points, bool]:
    """Return the full model's ZMP [m] at rising `times` [s], and whether a joint meets a limit."""
    samples = _Samples.zeros()
    samples.count = len(times)
    samples.times[: len(times)] = list(times)
    _pose_links(robot, plan, samples)
    links = np.asarray(samples.links).reshape(-1, 3, _LINKS)[: len(times)]
    before, com, after = links["com"].swapaxes(0, 1)

    body: Any = robot.body
    inertias = np.append(body.trunk, body.legs["joints"]["link"])
    # Each link's spin, in its own axes, and its momentum: once before the time, and once after.
    R_world_link = links["rotation"]
    turn = R_world_link[:, :-1].swapaxes(-1, -2) @ R_world_link[:, 1:]
    spin = (turn - turn.swapaxes(-1, -2))[..., (2, 0, 1), (1, 2, 0)] / (2.0 * _DT)  # [rad/s]
    midway = 0.5 * (R_world_link[:, :-1] + R_world_link[:, 1:])
    momenta = (midway @ (inertias["rotational"] @ spin[..., None]))[..., 0]
    torques = (momenta[:, 1] - momenta[:, 0]) / _DT
    accelerations = (before - 2.0 * com + after) / _DT**2
    return zmp(inertias["mass"], com, accelerations, torques), bool(samples.binds)


@compiled
def _pose_links(robot: Robot, plan: Plan, samples: _Samples) -> None:
    """Fill `samples` for its times."""
    posture, body = samples.posture, robot.body
    start_posture(robot, posture, 0.5 * (plan.soles[0].yaw + plan.soles[1].yaw))
    pose_at(robot, plan, samples.times[0], posture)
    for sample in range(3 * samples.count):
        time = samples.times[sample // 3] + (sample % 3 - 1) * _DT
        yaw, com = pose_at(robot, plan, time, posture)
        trunk = Frame(com + vec(posture.trunk_from_com), about(UP, yaw))
        link = samples.links[sample * _LINKS]
        put(link.com, trunk.position + trunk.rotation @ vec(body.trunk.com))
        put_matrix(link.rotation, trunk.rotation)
        for side in range(2):
            leg, chain, rotation = body.legs[side], posture.chains[side], trunk.rotation
            forward_kinematics(leg, chain, trunk)
            for index in range(6):
                joint, angle = leg.joints[index], chain.links[index].angle
                samples.binds |= not joint.lower < angle < joint.upper
                rotation = rotation @ about(vec(joint.axis), angle)
                link = samples.links[sample * _LINKS + 1 + 6 * side + index]
                put(link.com, vec(chain.links[index].com))
                put_matrix(link.rotation, rotation)
