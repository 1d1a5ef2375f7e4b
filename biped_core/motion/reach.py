"""Where a foot can be put, and how high the body can then be."""

import math

from biped_core.compute.jit import kernel
from biped_core.geometry.planar import dot, heading
from biped_core.geometry.pose import Pose
from biped_core.messages.footsteps import Step
from biped_core.model.body import LEFT
from biped_core.model.robot import Robot


@kernel
def outward(side: int) -> float:
    """Return the sign of y on that side of the robot."""
    return 1.0 if side == LEFT else -1.0


@kernel
def step_box(robot: Robot, side: int, turn: float) -> tuple[complex, complex]:
    """Return the low and high corner [m] of where a foot may land, in the other sole's frame.

    At the inner edge, the sole turned by `turn` [rad] stays `foot_gap` clear of the line along the
    other sole's side. The box is convex, so a straight swing from inside it stays clear too.
    """
    stance, corner = robot.stance, robot.body.sole_corner
    half_width = corner.real * abs(math.sin(turn)) + corner.imag * abs(math.cos(turn))
    near = corner.imag + stance.foot_gap + half_width
    far = max(near, stance.max_width)
    low, high = (near, far) if side == LEFT else (-far, -near)
    return complex(-stance.max_length, low), complex(stance.max_length, high)


@kernel
def sole_gap(corner: complex, xy: complex, yaw: float) -> float:
    """Return the gap [m] between two soles seen from above; below 0 they overlap.

    One is at `xy` [m] and `yaw` [rad] in the frame of the other, and each has a `corner` [m]. By
    the separating axis theorem, it is the widest gap along any of their edges.
    """
    turn = heading(yaw)
    cos, sin, seen_back = abs(turn.real), abs(turn.imag), xy * turn.conjugate()
    along = max(abs(xy.real), abs(seen_back.real)) - corner.real * (1.0 + cos) - corner.imag * sin
    across = max(abs(xy.imag), abs(seen_back.imag)) - corner.imag * (1.0 + cos) - corner.real * sin
    return max(along, across)


@kernel
def trunk_yaw(robot: Robot, right_to_left: complex, feet_yaw: float) -> float:
    """Return the trunk's yaw [rad] over feet that are `right_to_left` [m] apart.

    It turns against the swinging leg, so that the support foot has less twist to resist.
    """
    return feet_yaw + robot.stance.twist * dot(right_to_left, heading(feet_yaw))


@kernel
def highest_pendulum(robot: Robot, side: int, sole: Pose, pendulum: complex, yaw: float) -> float:
    """Return the pendulum's greatest height [m] at which that leg reaches `sole`.

    The hip is taken to move with the pendulum's mass, as it lies to it in the stance.
    """
    leg, trunk = robot.body.legs[side], robot.stance_trunk
    offset = leg.joints[0].offset
    hip = pendulum + heading(yaw) * complex(trunk[0] + offset[0], trunk[1] + offset[1])
    ankle = sole.xy - heading(sole.yaw) * complex(leg.sole[0], leg.sole[1])
    length = robot.stance.max_extension * leg.length
    rise = math.sqrt(max(length**2 - dot(hip - ankle, hip - ankle), (0.5 * length) ** 2))
    return sole.z - leg.sole[2] + rise + robot.masses.height - trunk[2] - offset[2]


def stance_soles(robot: Robot, soles: list[Pose]) -> None:
    """Put the left and the right sole either side of the origin, as in the stance."""
    for side, sole in enumerate(soles):
        sole.xy = 0.5j * outward(side) * robot.stance.width


@kernel
def stance_step(robot: Robot, step: Step, side: int) -> None:
    """Make `step` the one that puts the foot on `side` beside the other, as in the stance."""
    step.side = side
    step.offset.xy = 1j * outward(side) * robot.stance.width
    step.offset.z = step.offset.yaw = 0.0
    step.transfer_time = robot.steps.slow_step_time * robot.steps.double_support
    step.swing_time = robot.steps.slow_step_time - step.transfer_time
    step.velocity.linear, step.velocity.turn = 0j, 0.0
    step.fixed, step.yields, step.number = False, False, 0
