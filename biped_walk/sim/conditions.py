"""The world that a robot is simulated in. The defaults are the reference conditions."""

from dataclasses import dataclass

from biped_core.errors import ProfileError, suggest
from biped_core.files.yaml_file import number

TIME_STEP = 0.001  # [s]

_LACKS = {  # the conditions that each engine cannot simulate
    "mujoco": (),
    "pybullet": (
        *("contact_time", "servo_gain", "ankle_stiffness", "gear_friction", "backlash"),
        *("hip_stiffness", "mount_stiffness", "waist_servo"),
    ),
}


class EngineError(ProfileError):
    """The engine cannot simulate the conditions."""


@dataclass(frozen=True)
class Block:
    """A box that lies on the floor: a board, or a tread of a stair."""

    x: tuple[float, float]  # [m] from, to
    y: tuple[float, float]  # [m] from, to
    top: float  # [m]


@dataclass(frozen=True)
class Conditions:
    """How the simulated robot and ground differ from the profile. The controller is not told."""

    engine: str = "mujoco"  # or "pybullet"
    friction: float = number(0.8, 0.01)
    contact_time: float = number(0.01, 0.002)  # [s] longer is a softer floor
    slope: float = number(0.0, -0.5, 0.5)  # [rad] uphill along x
    floor: float = 0.0  # [m] its height; below zero, the robot starts on a block
    blocks: tuple[Block, ...] = ()
    delay: float = number(0.002, 0.0, 1.0)  # [s] of the joint commands
    noise: float = number(1.0)  # times the reference noise
    servo_gain: float = number(1.0, 0.01)  # times every servo's stiffness and damping
    ankle_stiffness: float = number(1.0, 0.01)  # times that of the last two joints
    payload: float = number(0.0)  # [kg] carried on the back
    leg_radius: float = number(0.0, 0.0, 1.0)  # [m] of thighs and shins; at 0 only soles collide

    # Flaws of the mechanism. Zero leaves each out.
    servo_lag: float = number(0.0, 0.0, 1.0)  # [s] first order, of each servo's target
    gear_friction: float = number(0.0)  # [N m] dry, in each servo
    mass_error: float = number(0.0, 0.0, 0.3)  # [of each link's mass] standard deviation
    backlash: float = number(0.0, 0.0, 0.1)  # [rad] from stop to stop, behind each encoder
    hip_stiffness: float = number(0.0)  # [N m/rad] behind the encoders of hip pitch and roll
    hip_damping: float = number(15.0)  # [N m s/rad] beside that spring
    mount_stiffness: float = number(0.0)  # [N m/rad] in roll and pitch, between ankle and sole
    mount_damping: float = number(2.0)  # [N m s/rad] beside that spring
    waist_servo: float = number(0.0)  # [of the first hip joint's servo] on the waist and the arms

    # Flaws of the sensors. Zero leaves each out.
    encoder_error: float = number(0.0, 0.0, 0.1)  # [rad] standard deviation of each one's zero
    speed_filter: float = number(0.0, 0.0, 1.0)  # [s] joint speeds are differences, low-passed
    gyro_bias: float = number(0.0, 0.0, 1.0)  # [rad/s] on each axis, of either sign
    attitude_filter: float = number(0.0)  # [s] the attitude comes from a complementary filter
    imu_delay: float = number(0.0, 0.0, 1.0)  # [s]
    foot_filter: float = number(0.0, 0.0, 1.0)  # [s] low-pass on the wrenches

    # [Hz] Each sensor holds its reading between its samples.
    joint_rate: float = number(1000.0, 1.0, 1000.0)
    imu_rate: float = number(1000.0, 1.0, 1000.0)
    foot_rate: float = number(1000.0, 1.0, 1000.0)

    def __post_init__(self) -> None:
        if self.engine not in _LACKS:
            raise ProfileError(f"engine {self.engine!r} is unknown; {suggest(self.engine, _LACKS)}")
        given = [
            key for key in _LACKS[self.engine] if getattr(self, key) != getattr(Conditions, key)
        ]
        if given:
            raise EngineError(
                f"the engine {self.engine} cannot simulate {', '.join(given)}, as its servos and "
                "its contact are rigid; leave that out, or use the engine mujoco"
            )
