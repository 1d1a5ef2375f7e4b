"""From a velocity command to the next footsteps.

Servos sag, soles slip and footholds adapt alike in every step. So each step is aimed against the
mean landing error, or the robot would be a few percent off its speed, and drift and veer. The
corrections add up to the errors, so a sole that has twisted leaves no lasting change of heading.
"""

import math

from biped_core.compute.jit import compiled, kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import clip, clip_length, clip_to_box, heading
from biped_core.geometry.pose import Pose, compose, relate
from biped_core.messages.footsteps import LOOKAHEAD, Footsteps, Progress, Step
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot
from biped_core.motion.reach import outward, stance_step, step_box

_DEFERRED_STEPS = 10  # at most, over which a twist is taken back


class LandingBias(Record):
    """The mean landing error of the recent steps."""

    xy: complex  # [m] in the sole's frame
    yaw: float  # [rad]
    deferred: float  # [rad] of a twist too large for one step, which the next ones take back
    taken: int  # `Progress.taken` when the last step was seen to lift off; 0 after a stand
    aim: Pose  # where it was asked to go, in odom
    error: Pose  # where it came down, from there


@kernel
def _estimate_bias(robot: Robot, progress: Progress, bias: LandingBias) -> None:
    """At each lift-off, compare the foot that now bears the robot with where it was aimed."""
    if progress.standing:
        bias.xy, bias.yaw, bias.deferred, bias.taken = 0j, 0.0, 0.0, 0
    if progress.standing or progress.taken == bias.taken:
        return
    gain, limit = robot.steps.trim_gain, robot.steps.max_trim
    if bias.taken > 0 and progress.taken == bias.taken + 1:
        relate(bias.aim, progress.soles[1 - progress.last.side], bias.error)
        bias.xy += gain * (clip_length(bias.error.xy, limit) - bias.xy)
        twist = bias.error.yaw + bias.deferred
        share = clip(twist, -limit, limit)
        bias.deferred = clip(twist - share, -_DEFERRED_STEPS * limit, _DEFERRED_STEPS * limit)
        bias.yaw += gain * (share - bias.yaw)
    bias.taken = progress.taken
    compose(progress.soles[1 - progress.last.side], progress.last.offset, bias.aim)


@kernel
def _compensate_bias(robot: Robot, bias: LandingBias, step: Step) -> None:
    """Aim `step` against the mean landing error, as far as the leg reaches."""
    step.offset.yaw -= bias.yaw
    low, high = step_box(robot, step.side, step.offset.yaw)
    step.offset.xy = clip_to_box(step.offset.xy - bias.xy, low, high)


@compiled
def plan_velocity(
    robot: Robot,
    progress: Progress,
    linear: complex,
    turn: float,
    bias: LandingBias,
    footsteps: Footsteps,
) -> None:
    """Plan the steps after the last one taken, speeding toward `linear` [m/s] and `turn` [rad/s].

    The last step carries the velocity that it was planned for.
    """
    _estimate_bias(robot, progress, bias)
    goal_linear, goal_turn = limit_velocity(robot, linear, turn)
    linear, turn = progress.last.velocity.linear, progress.last.velocity.turn
    side = first_side(robot, progress, goal_linear, goal_turn)

    footsteps.first, footsteps.count = progress.taken, 0
    for index in range(LOOKAHEAD):
        if linear == 0j and turn == 0.0 and goal_linear == 0j and goal_turn == 0.0:
            break
        linear, turn = accelerate(robot, linear, turn, goal_linear, goal_turn)
        stride(robot, footsteps.steps[index], (side + index) % 2, linear, turn)
        if linear != 0j or turn != 0.0:
            _compensate_bias(robot, bias, footsteps.steps[index])
        footsteps.count += 1


@kernel
def first_side(robot: Robot, progress: Progress, linear: complex, turn: float) -> int:
    """Return the foot that goes next. From a stand, it is the one on the side of the motion."""
    if not progress.standing:
        return progress.next_side
    return LEFT if linear.imag + turn * robot.stance.width >= 0.0 else RIGHT


@kernel
def limit_velocity(robot: Robot, linear: complex, turn: float) -> tuple[complex, float]:
    """Clip each speed to its limit, then scale all down if together they exceed `max_mix`."""
    steps = robot.steps
    forward = clip(linear.real, -steps.max_backward, steps.max_forward)
    sideways = clip(linear.imag, -steps.max_sideways, steps.max_sideways)
    turn = clip(turn, -steps.max_turn, steps.max_turn)
    ahead = forward / (steps.max_forward if forward > 0.0 else steps.max_backward)
    mix = math.sqrt(ahead**2 + (sideways / steps.max_sideways) ** 2 + (turn / steps.max_turn) ** 2)
    scale = steps.max_mix / max(mix, steps.max_mix)
    return complex(forward, sideways) * scale, turn * scale


@kernel
def accelerate(
    robot: Robot, linear: complex, turn: float, goal_linear: complex, goal_turn: float
) -> tuple[complex, float]:
    """Return the next step's velocity: as far along the line to the goal as one step may go."""
    duration = step_time(robot, linear.real)
    steps = max(
        abs(goal_linear - linear) / (robot.steps.acceleration * duration),
        abs(goal_turn - turn) / (robot.steps.turn_acceleration * duration),
    )
    if steps <= 1.0:
        return goal_linear, goal_turn
    return linear + (goal_linear - linear) * (1.0 / steps), turn + (goal_turn - turn) / steps


@kernel
def step_time(robot: Robot, forward: float) -> float:
    """Return the duration [s] of one step at the speed `forward` [m/s]."""
    steps = robot.steps
    pace = min(abs(forward) / steps.max_forward, 1.0)
    return steps.slow_step_time + (steps.fast_step_time - steps.slow_step_time) * pace


@kernel
def stride(robot: Robot, step: Step, side: int, linear: complex, turn: float) -> None:
    """Make `step` the one that carries the midpoint of the feet along an arc at that velocity.

    Going sideways, the feet spread so that the trailing foot just closes to the stance's width.
    """
    stance_step(robot, step, side)
    duration = step_time(robot, linear.real)
    step.transfer_time = duration * robot.steps.double_support
    step.swing_time = duration - step.transfer_time
    step.velocity.linear, step.velocity.turn = linear, turn

    yaw = turn * duration
    half_width = 0.5j * outward(side) * (robot.stance.width + abs(linear.imag) * duration)
    offset = half_width + heading(0.5 * yaw) * linear * duration + heading(yaw) * half_width
    low, high = step_box(robot, side, yaw)
    step.offset.xy, step.offset.yaw = clip_to_box(offset, low, high), yaw
