"""The last word on the joint targets: they start where the joints are, and keep to their limits."""

import math
from typing import Annotated, Any

from balance_controller.sensing import Sensing
from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import clip
from biped_core.model.robot import Robot

_SPEED_MARGIN = 0.98  # of a joint's speed limit, against rounding in the stamps

Angles = Annotated[list[float], 12]


class Targets(Record):
    """The joint targets on their way out."""

    wanted: Angles  # [rad] before the limits
    sag: Angles  # [rad] by which each joint is expected to stay behind its target
    start_offset: Angles  # [rad] sent minus wanted when balancing began, which then fades
    rise_time: float  # [s] in which it fades
    sent: Angles  # [rad]


@kernel
def begin_rise(robot: Robot, targets: Targets) -> None:
    """Have the targets go over from those sent to those wanted."""
    targets.rise_time = rise_time(robot, targets.wanted, targets.sent)
    for index in range(12):
        targets.start_offset[index] = targets.sent[index] - targets.wanted[index]


@kernel
def rise_time(robot: Robot, goal: Any, start: Any) -> float:
    """Return the time [s] that the joints are given from one set of angles to another."""
    time = robot.balance.settle_time
    for index in range(12):
        time = max(time, abs(goal[index] - start[index]) / robot.balance.rise_speed)
    return time


@kernel
def ease(progress: float) -> float:
    """Return a share that rises smoothly from 0 to 1 as `progress` does, and stays there."""
    return 0.5 - 0.5 * math.cos(math.pi * min(progress, 1.0))


@kernel
def limit_targets(robot: Robot, targets: Targets, fade: float, dt: float) -> None:
    """Send the wanted angles plus `fade` of the start's offset, finite and inside the limits."""
    for index in range(12):
        joint, last = robot.body.legs[index // 6].joints[index % 6], targets.sent[index]
        target = targets.wanted[index] + fade * targets.start_offset[index]
        if math.isfinite(target):
            step = _SPEED_MARGIN * joint.max_speed * dt
            last = clip(target, last - step, last + step)
        targets.sent[index] = clip(last, joint.lower, joint.upper)


@kernel
def expect_joints(robot: Robot, targets: Targets, dt: float, sensing: Sensing) -> None:
    """Move the angles that are expected of the joints: their targets, sagged and `lead` late."""
    share = dt / (robot.balance.lead + dt) if dt > 0.0 else 0.0
    for index in range(12):
        behind = targets.sent[index] - targets.sag[index] - sensing.expected[index]
        sensing.moves[index] = share * behind if math.isfinite(behind) else 0.0
        sensing.expected[index] += sensing.moves[index]
