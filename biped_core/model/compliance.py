"""How far each joint gives under a torque: in its servo, and behind its encoder."""

from biped_core.compute.jit import kernel
from biped_core.model.body import KNEE, LEFT, Leg
from biped_core.model.robot import Robot

_HARSHEST = 4.0  # past which slower steps lose more than they gain


@kernel
def hip_axis(leg: Leg, axis: int) -> int:
    """Return the place of the hip joint whose axis is nearest x (0), y (1) or z (2)."""
    best = 0
    for index in range(1, KNEE):
        if abs(leg.joints[index].axis[axis]) > abs(leg.joints[best].axis[axis]):
            best = index
    return best


@kernel
def servo_stiffness(robot: Robot, side: int, index: int) -> float:
    """Return the stiffness [N m/rad] between a joint's target and its encoder."""
    hardware = robot.hardware
    factor = hardware.knee_servo if index == KNEE else hardware.ankle_servo
    factor = hardware.hip_servo if index < KNEE else factor
    return robot.body.legs[side].joints[index].stiffness * factor


@kernel
def flex_compliance(robot: Robot, side: int, index: int) -> float:
    """Return the compliance [rad/(N m)] between a joint's encoder and its link."""
    compliance = robot.hardware.hip_compliance
    if compliance == 0.0 or index >= KNEE or index == hip_axis(robot.body.legs[side], 2):
        return 0.0
    return compliance


@kernel
def relative_flex(robot: Robot) -> float:
    """Return the hips' compliance behind their encoders, over that of their nominal servos."""
    leg = robot.body.legs[LEFT]
    return robot.hardware.hip_compliance * leg.joints[hip_axis(leg, 0)].stiffness


@kernel
def swing_acceleration(robot: Robot) -> float:
    """Return `gait.swing_acceleration` [m/s^2], less for hips that jolt the trunk or that ring."""
    harshness = max(robot.hardware.hip_servo, 1.0) * (1.0 + relative_flex(robot)) ** 2
    return float(robot.gait.swing_acceleration / min(harshness, _HARSHEST) ** (1.0 / 3.0))
