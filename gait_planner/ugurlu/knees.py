"""The angular momentum of a leg that bends, which a foot mass alone does not have.

A leg that stretches draws its knee back. The robot takes that momentum into its flight, where it
pitches the trunk forward.
"""

import math
from typing import NamedTuple

from biped_core.compute.jit import compiled, kernel
from biped_core.geometry.spatial import GRAVITY, UP, ZERO, Vec, about, cross, mat, vec
from biped_core.messages.plan import with_feet
from biped_core.model.kinematics import Frame
from biped_core.model.robot import Robot
from biped_core.motion.inverse_kinematics import Posture, solve_ik, start_posture

_NUDGE = 1e-3  # [m] between the two stands that are compared
_DEPTH = 1.5  # [of `ugurlu.sink`] at which they stand: a little under the start of a flight
_LEAST_ARM = 1e-9  # [m] for legs without mass
_ROUNDS = 8  # of the inverse kinematics, for a stand


class Knees(NamedTuple):
    """The robot in the crouch of its flights."""

    arm: float  # [m] one leg's pitch momentum about the CoM, per robot's mass and rate of stretch
    inertia: float  # [m^2] in pitch about the CoM, per robot's mass

    def flight_for(self, pitch: float) -> float:
        """Return the flight T [s] that turns the body by `pitch` [rad] = arm g T^2 / inertia."""
        return math.sqrt(pitch * self.inertia / (max(abs(self.arm), _LEAST_ARM) * GRAVITY))


def measure_knees(robot: Robot, sink: float) -> Knees:
    """Return the robot's for that `ugurlu.sink` [m], from two stands of nearly equal height."""
    return Knees(*_measure(robot, _DEPTH * sink, Posture.zeros(), Posture.zeros()))


@compiled
def _measure(robot: Robot, sunk: float, low: Posture, high: Posture) -> tuple[float, float]:
    """Return the fields of `Knees`. The postures are scratch space."""
    com = _stand(robot, sunk, low)
    _stand(robot, sunk - _NUDGE, high)
    shift = vec(high.trunk_from_com) - vec(low.trunk_from_com)
    trunk = vec(low.trunk_from_com) + vec(robot.body.trunk.com)
    momentum = cross(trunk, shift) * robot.body.trunk.mass
    inertia = mat(robot.body.trunk.rotational).y.y
    inertia += (trunk.x**2 + trunk.z**2) * robot.body.trunk.mass
    for side in range(2):
        for index in range(6):
            before = vec(low.chains[side].links[index].com) - com
            after = vec(high.chains[side].links[index].com) - com - UP * _NUDGE
            mass = robot.body.legs[side].joints[index].link.mass
            momentum = momentum + cross(before, after) * mass
            inertia += (before.x**2 + before.z**2) * mass
    stretch = 2.0 * _NUDGE * robot.body.mass / robot.masses.pendulum_mass
    return momentum.y / (robot.body.mass * stretch), inertia / robot.body.mass


@kernel
def _stand(robot: Robot, sunk: float, posture: Posture) -> Vec:
    """Solve `posture` for a stand whose CoM is `sunk` [m] under the stance's; return the CoM."""
    foot, level = UP * robot.masses.foot_height, about(UP, 0.0)
    com = with_feet(robot, UP * robot.masses.height, foot, foot) - UP * sunk
    left = Vec(0.0, 0.5 * robot.stance.width, 0.0)
    start_posture(robot, posture, 0.0)
    for _ in range(_ROUNDS):
        solve_ik(robot, posture, com, level, (Frame(left, level), Frame(ZERO - left, level)))
    return com
