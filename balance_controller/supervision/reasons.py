"""The balancer's alarms, in words. Each says what was seen, and advises only what that shows."""

import math
from collections.abc import Sequence

from balance_controller.sensing.health import (
    CONTRADICTED,
    FROZEN,
    JUMPED,
    MISSING,
    OUT_OF_RANGE,
    Channel,
    Sensing,
)
from balance_controller.sensing.tare import offset_size
from balance_controller.supervision.alarms import (
    DEAD,
    FALLEN,
    LIFTED,
    OFF,
    OFFSET,
    RUNAWAY,
    SWAPPED,
    TURNED,
)
from balance_controller.supervision.supervisor import Supervisor
from balance_controller.supervision.wiring import gyro_is_reversed, imu_yaw
from biped_core.geometry.spatial import GRAVITY, vec
from biped_core.model.body import SIDES
from biped_core.model.robot import Robot

SENSORS = ("joint encoders", "IMU", "left foot sensor", "right foot sensor")
# After these alarms feedback would only do harm, so the joints hold still.
ENDS_FEEDBACK = FALLEN | LIFTED | SWAPPED | TURNED | RUNAWAY | OFF
SWAP_CURE = "swap the sensor_name of the two foot broadcasters, or remap their topics"

_SHAKING = 2  # reversals of the trunk's acceleration, past which it does not just lean
_IMPOSSIBLE = {  # by the channel, and its flaw
    (0, JUMPED): "the IMU's orientation jumped, and its gyro showed no such turn",
    (1, JUMPED): "the IMU's gyro jumped, and its orientation showed no such turn",
    (1, CONTRADICTED): (
        "the IMU's gyro and its orientation disagree by more than safety.max_imu_discord; check "
        "the gyro's zero, sign and unit, and that the quaternion is x, y, z, w"
    ),
    (2, OUT_OF_RANGE): "the IMU's accelerometer reads far more than the feet's forces can cause",
}
_IMPOSSIBLE_ANGLES = {
    OUT_OF_RANGE: "reads an angle outside the URDF's limits; check its encoder's zero and unit",
    JUMPED: "has an encoder whose reading jumped, faster than the joint can move",
    CONTRADICTED: "reads an angle at which the two soles cannot lie on one ground",
}
_OFF_TARGET = (
    "reads further off its target than safety.max_joint_error allows; it is blocked or too weak, "
    "or its encoder is off"
)


def describe_alarm(robot: Robot, supervisor: Supervisor, alarms: int, joints: Sequence[str]) -> str:
    """Return the gravest of the `alarms`. `joints` are the names of the commanded ones."""
    if alarms & FALLEN:
        return "the robot fell: the trunk tilted past balance.fall_tilt"
    if alarms & LIFTED:
        return "the robot was lifted: something holds it up, and its feet do not"
    if alarms & SWAPPED:
        return (
            f"the foot sensors are swapped: each reads what the other foot must bear; {SWAP_CURE}"
        )
    if alarms & TURNED:
        return describe_yaw("the IMU", imu_yaw(supervisor.wiring), "sensors.imu.rotation")
    if alarms & RUNAWAY:
        return _describe_runaway(supervisor)
    if alarms & OFF:
        return (
            "the joints do not obey: their targets moved and they did not; check that their "
            "controller is active. The targets go to where the joints are"
        )
    if alarms & DEAD:
        return describe_dead(robot, supervisor.sensing, joints)
    if alarms & OFFSET:
        return _describe_offset(robot, supervisor.sensing)
    joint = supervisor.monitors.stuck_joint
    if supervisor.tracking.unresponsive[joint]:
        return f"joint {joints[joint]} does not obey: its target moved and it did not"
    return f"joint {joints[joint]} {_OFF_TARGET}"


def describe_dead(robot: Robot, sensing: Sensing, joints: Sequence[str]) -> str:
    """Return which sensors are dead and how, or ""."""
    groups = sensing.joints, sensing.imu, sensing.feet[:2], sensing.feet[2:]
    findings = []
    for name, age, channels in zip(SENSORS, sensing.ages, groups, strict=True):
        if age > robot.safety.sensor_timeout:
            index = max(range(len(channels)), key=lambda index: _severity(channels[index]))
            flaw = int(channels[index].flaw)
            if flaw == MISSING:
                findings.append(f"no usable reading from the {name} (none, NaN or all zero)")
            elif flaw == FROZEN:
                findings.append(f"the reading of the {name} is frozen")
            elif name == SENSORS[0]:
                astray = flaw == CONTRADICTED and sensing.closed_loop
                finding = _OFF_TARGET if astray else _IMPOSSIBLE_ANGLES[flaw]
                findings.append(f"joint {joints[index]} {finding}")
            elif name == SENSORS[1]:
                findings.append(_IMPOSSIBLE[index, flaw])
            else:
                findings.append(f"the {name} reads a wrench that the ground cannot give")
    return "; ".join(findings)


def describe_loss(loss: float) -> str:
    """Return the reason for that share of lost samples."""
    return (
        f"too many samples are lost: {loss:.0%} of the time was in gaps between joint states, "
        "past safety.max_loss; lower the computer's load, or raise the manager's priority"
    )


def describe_yaw(sensor: str, angle: float, cure: str) -> str:
    """Return the reason for a sensor that is yawed by `angle` [rad] on its link."""
    return (
        f"{sensor} is yawed by {math.degrees(angle):.0f} degrees ({angle:.2f} rad); "
        f"add that turn about the vertical to {cure}"
    )


def _severity(channel: Channel) -> tuple[float, int]:
    return channel.age, channel.flaw


def _describe_offset(robot: Robot, sensing: Sensing) -> str:
    zeros = sensing.offsets
    sizes = [offset_size(robot, s, vec(zeros[s].force), vec(zeros[s].torque)) for s in range(2)]
    side = sizes.index(max(sizes))
    return (
        f"the {SIDES[side]} foot sensor has an offset of {math.hypot(*zeros[side].force):.0f} N "
        f"and {math.hypot(*zeros[side].torque):.1f} N m, which is "
        f"{sizes[side] / (robot.body.mass * GRAVITY):.0%} of the weight and past "
        "safety.max_foot_offset; zero it in the air"
    )


def _describe_runaway(supervisor: Supervisor) -> str:
    monitors, wiring = supervisor.monitors, supervisor.wiring
    if gyro_is_reversed(wiring):
        return (
            "the IMU's gyro turns against its orientation; flip sensors.imu.gyro_sign, and confirm "
            "it by the sway check"
        )
    seen = "feedback made the robot lean instead of steadying it"
    if monitors.reversals > _SHAKING:
        frequency = 0.5 * (monitors.reversals - 1) / monitors.shaken
        seen = (
            f"feedback made the robot shake at about {frequency:.0f} Hz with its gains backed off"
        )
    return f"{seen}; the cause is unknown, and the sway check can rule out the wiring"
