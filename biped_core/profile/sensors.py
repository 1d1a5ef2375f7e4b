"""The profile's section `sensors`: how each differs from the conventions of `Sensors`."""

from dataclasses import dataclass
from functools import partial

from biped_core.errors import ProfileError
from biped_core.files.yaml_file import number

Triple = tuple[float, float, float]

_sign = partial(number, 1.0, -1.0, 1.0)


@dataclass(frozen=True)
class Sensor:
    """What can be said of any sensor on a link."""

    position: Triple = (0.0, 0.0, 0.0)  # [m] of the sensor, in its URDF link
    rotation: Triple = number((0.0, 0.0, 0.0), -6.3, 6.3)  # [rad] its roll, pitch, yaw, as in URDF
    filter: float = number(0.0, 0.0, 0.1)  # [s] low-pass; longer is quieter, and acts as a delay

    def __post_init__(self) -> None:
        for key, value in vars(self).items():
            if key.endswith("_sign") and value not in (1.0, -1.0):
                raise ProfileError(f"{key} is {value:g}; it must be 1 or -1")


@dataclass(frozen=True)
class ImuSensor(Sensor):
    """Section `sensors.imu`. The filter acts on the gyro and the accelerometer."""

    gyro_sign: float = _sign()  # -1 if it reads the rates negated
    accel_sign: float = _sign()  # -1 if it reads gravity, downward, at rest
    world_sign: float = _sign()  # -1 if its orientation is in a z-down world, such as NED


@dataclass(frozen=True)
class FootSensor(Sensor):
    """Sections `sensors.left_foot` and `sensors.right_foot`."""

    force_sign: float = _sign()  # -1 if it reads what the foot does to the ground
    torque_sign: float = _sign()  # -1 if it reads the torque of the foot on the ground


@dataclass(frozen=True)
class SensorSettings:
    """Section `sensors`."""

    imu: ImuSensor = ImuSensor()
    left_foot: FootSensor = FootSensor()
    right_foot: FootSensor = FootSensor()
    joint_filter: float = number(0.0, 0.0, 0.1)  # [s] low-pass on the joints' velocities
