"""The balancer's alarms, in words."""

from collections.abc import Sequence

from balance_controller.control import Control
from balance_controller.guards import DEAD, FALLEN, LIFTED, LOOSE, RUNAWAY
from balance_controller.sensing import Sensing
from biped_core.robot import Robot

SENSORS = ("joint encoders", "IMU", "left foot sensor", "right foot sensor")
# After these alarms feedback would only do harm, so the joints hold still.
HOPELESS = FALLEN | LIFTED | RUNAWAY | LOOSE


def describe_alarm(robot: Robot, control: Control, alarms: int, joints: Sequence[str]) -> str:
    """Return the gravest of the `alarms`. `joints` are the names of the commanded ones."""
    if alarms & FALLEN:
        return "the robot fell: the trunk tilted past balance.fall_tilt"
    if alarms & LIFTED:
        return "the robot was lifted: something holds it up, and its feet do not"
    if alarms & RUNAWAY:
        return (
            "feedback made the robot lean instead of steadying it; a sensor may be turned or have "
            "the wrong sign, and the sway check tells which"
        )
    if alarms & LOOSE:
        return "the joints do not obey, so their targets go to where they are"
    if alarms & DEAD:
        return describe_dead(robot, control.sensing)
    return (
        f"joint {joints[control.guards.stuck_joint]} is more than safety.max_joint_error off its "
        "target; check its servo, and that the joints' controller is active"
    )


def describe_dead(robot: Robot, sensing: Sensing) -> str:
    """Return which sensors are dead and how, or ""."""
    health = zip(SENSORS, sensing.ages, sensing.missing, strict=True)
    return "; ".join(
        f"no usable reading from the {name} (none, NaN or all zero)"
        if missing
        else f"the reading of the {name} is frozen"
        for name, age, missing in health
        if age > robot.safety.sensor_timeout
    )
