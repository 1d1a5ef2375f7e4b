"""The angular momentum of a leg that bends, which a foot mass alone does not have."""

from biped_core.inverse_kinematics import Posture, place_body, start_posture
from biped_core.jit import compiled, kernel
from biped_core.kinematics import Frame
from biped_core.plan import with_feet
from biped_core.reach import outward
from biped_core.robot import Robot
from biped_core.spatial import UP, ZERO, Vec, about, cross, vec

_NUDGE = 1e-3  # [m]


@compiled
def knee_arm(robot: Robot, sunk: float, low: Posture, high: Posture) -> float:
    """Return one leg's pitch momentum about the CoM, per robot's mass and speed of stretching [m].

    A leg that stretches draws its knee back. The CoM is `sunk` [m] under the stance's; the two
    postures are room for work.
    """
    com = _stand(robot, sunk, low)
    _stand(robot, sunk - _NUDGE, high)
    shift = vec(high.trunk_from_com) - vec(low.trunk_from_com)
    trunk = vec(low.trunk_from_com) + vec(robot.body.trunk.com)
    momentum = cross(trunk, shift) * robot.body.trunk.mass
    for side in range(2):
        for index in range(6):
            before = vec(low.chains[side].links[index].com) - com
            after = vec(high.chains[side].links[index].com) - com - UP * _NUDGE
            mass = robot.body.legs[side].joints[index].link.mass
            momentum = momentum + cross(before, after) * mass
    return 0.5 * momentum.y * robot.masses.pendulum_mass / (robot.body.mass**2 * _NUDGE)


@kernel
def _stand(robot: Robot, sunk: float, posture: Posture) -> Vec:
    """Solve `posture` for a stand with the CoM `sunk` [m] under the stance's, and return the CoM."""
    foot, level = UP * robot.masses.foot_height, about(UP, 0.0)
    com = with_feet(robot, UP * robot.masses.height, foot, foot) - UP * sunk
    left = Vec(0.0, 0.5 * outward(0) * robot.stance.width, 0.0)
    start_posture(robot, posture, 0.0)
    for _ in range(8):
        place_body(robot, posture, com, level, (Frame(left, level), Frame(ZERO - left, level)))
    return com
