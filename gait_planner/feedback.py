"""How far a plan gives way to the measured robot, whichever method made it."""

import math

from biped_core.compute.jit import kernel
from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import Plan, dcm_at, feet_at, zmp_at
from biped_core.model.robot import Robot
from biped_core.motion.wrench_distribution import nearest_zmp


@kernel
def excess_dcm(robot: Robot, plan: Plan, estimate: Estimate) -> complex:
    """Return the part [m] of the DCM error that the balancer cannot answer inside the soles.

    The plan moves toward the robot by this part alone. So it ignores noise, and gives way to a
    push before the feet tip.
    """
    left, right = feet_at(robot, plan, estimate.time)
    error = estimate.dcm - dcm_at(plan, robot.masses.omega, estimate.time)
    wanted = zmp_at(plan, estimate.time) + robot.balance.dcm_gain * error
    return (wanted - nearest_zmp(robot, left, right, wanted)) * (1.0 / robot.balance.dcm_gain)


@kernel
def followed_share(robot: Robot) -> float:
    """Return the share of that excess by which one plan moves: 1 - e^(-follow_rate * period)."""
    return -math.expm1(-robot.gait.follow_rate * robot.gait.period)


@kernel
def is_pushed(robot: Robot, estimate: Estimate, excess: complex) -> bool:
    """Return whether that `excess` [m] calls for steps that nobody has asked for."""
    return estimate.ready and abs(excess) > robot.gait.step_threshold
