"""The joint targets: they start where the joints are, and keep to their limits."""

import math
from typing import Any

from balance_controller.adaptation.gains import gains_in_force
from balance_controller.interfaces import JointCommand, PerJoint, Reference
from balance_controller.sensing.health import Sensing
from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import clip
from biped_core.model.compliance import flex_compliance, servo_stiffness
from biped_core.model.robot import Robot

_SPEED_MARGIN = 0.98  # of a joint's speed limit, against rounding in the stamps


class Targets(Record):
    """The joint targets on their way out."""

    desired: PerJoint  # [rad] before the limits
    torques: PerJoint  # [N m] expected
    smooth: PerJoint  # [rad] the feedback's result, low-passed
    deflections: PerJoint  # [rad] by which each joint is expected to stay behind its target
    blend_offsets: PerJoint  # [rad] sent minus desired at `blend_start`, which then fade out
    blend_start: float  # [s]
    blend_time: float  # [s] in which they fade out; 0 for no blend
    sent: PerJoint  # [rad]


@kernel
def set_desired(robot: Robot, reference: Reference, joints: JointCommand, targets: Targets) -> None:
    """Add to the solver's angles their offsets, and the deflection of each servo and each hip."""
    smoothing = gains_in_force(robot, reference).smoothing
    kept = smoothing / (smoothing + reference.dt) if reference.dt else 0.0
    sag = robot.balance.sag_compensation
    for index in range(12):
        side, place, torque = index // 6, index % 6, joints.torques[index]
        deflection = torque / servo_stiffness(robot, side, place) * sag
        deflection *= 1.0 - reference.stiffening
        angle = joints.positions[index] + deflection + joints.offsets[index]
        angle += torque * flex_compliance(robot, side, place) * sag
        if math.isfinite(angle):
            angle = targets.smooth[index] = targets.smooth[index] * kept + angle * (1.0 - kept)
        targets.desired[index] = angle
        targets.deflections[index], targets.torques[index] = deflection, torque


@kernel
def begin_blend(now: float, duration: float, targets: Targets) -> None:
    """Have the targets go over from those sent to those desired, in `duration` [s] from `now`."""
    targets.blend_start, targets.blend_time = now, duration
    for index in range(12):
        targets.blend_offsets[index] = targets.sent[index] - targets.desired[index]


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
def limit_targets(robot: Robot, targets: Targets, now: float, dt: float) -> None:
    """Send the desired angles plus what is left of the blend, finite and inside the limits."""
    left = (
        1.0 - ease((now - targets.blend_start) / targets.blend_time) if targets.blend_time else 0.0
    )
    for index in range(12):
        joint, last = robot.body.legs[index // 6].joints[index % 6], targets.sent[index]
        target = targets.desired[index] + left * targets.blend_offsets[index]
        if math.isfinite(target):
            step = _SPEED_MARGIN * joint.max_speed * dt
            last = clip(target, last - step, last + step)
        targets.sent[index] = clip(last, joint.lower, joint.upper)


@kernel
def expect_joints(targets: Targets, lag: float, dt: float, sensing: Sensing) -> None:
    """Update the angles expected of the joints: their targets, deflected, with that `lag` [s]."""
    share = dt / (lag + dt) if dt > 0.0 else 0.0
    for index in range(12):
        behind = targets.sent[index] - targets.deflections[index] - sensing.expected[index]
        sensing.moves[index] = share * behind if math.isfinite(behind) else 0.0
        sensing.expected[index] += sensing.moves[index]
