"""The torques of a leg's joints, from the ground's force and the links' inertia."""

from biped_core.compute.jit import kernel
from biped_core.geometry.spatial import GRAVITY, UP, ZERO, Vec, cross, inner, vec
from biped_core.model.kinematics import Chain
from biped_core.model.robot import Robot


@kernel
def joint_torque(
    robot: Robot,
    chain: Chain,
    side: int,
    joint: int,
    contact: tuple[Vec, Vec],
    accelerations: tuple[Vec, Vec],
) -> float:
    """Return the torque [N m] that one joint of a placed leg has to give.

    `contact` is the ground's point of action [m] and force [N]. `accelerations` [m/s^2] are the
    trunk's and the sole's; a link's lies between them, by its share in the sole's motion.
    """
    (point, force), (of_trunk, of_sole) = contact, accelerations
    pivot = vec(chain.links[joint].origin)
    moment = ZERO - cross(point - pivot, force)
    for index in range(joint, 6):
        acceleration = of_trunk + (of_sole - of_trunk) * robot.masses.leg_shares[index]
        inertial = (acceleration + UP * GRAVITY) * robot.body.legs[side].joints[index].link.mass
        moment = moment + cross(vec(chain.links[index].com) - pivot, inertial)
    return inner(moment, vec(chain.links[joint].axis))
