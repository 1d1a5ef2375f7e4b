"""How far each joint gives under a torque: in its servo, and behind its encoder."""

from biped_core.compute.jit import kernel
from biped_core.model.body import KNEE, Leg
from biped_core.model.robot import Robot

_STIFFEST = 4.0  # [of servos.stiffness] past which a servo passes on a jerk no more sharply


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
def swing_acceleration(robot: Robot) -> float:
    """Return `gait.swing_acceleration` [m/s^2], less for stiff hips, which jolt the trunk more."""
    stiffness = min(max(robot.hardware.hip_servo, 1.0), _STIFFEST)
    return float(robot.gait.swing_acceleration / stiffness ** (1.0 / 3.0))
