"""The profile's section `hardware`: how the real robot differs from its URDF and its `servos`."""

from dataclasses import dataclass

from biped_core.files.yaml_file import number


@dataclass(frozen=True)
class HardwareSettings:
    """Section `hardware`: what is known of the robot's flaws. A calibration measures them."""

    delay: float = number(0.002, 0.0, 0.1)  # [s] from a sample until its command reaches a servo
    servo_lag: float = number(0.008, 0.0, 0.1)  # [s] of a joint behind that command, first order
    hip_servo: float = number(1.0, 0.05, 100.0)  # [of servos.stiffness] the hips' true stiffness
    knee_servo: float = number(1.0, 0.05, 100.0)  # [of servos.stiffness] the knees' true stiffness
    ankle_servo: float = number(1.0, 0.05, 100.0)  # [of servos.stiffness] the ankles' true one
    hip_compliance: float = number(0.0, 0.0, 0.1)  # [rad/(N m)] past hip pitch and roll encoders
    mount_compliance: float = number(0.0, 0.0, 0.1)  # [rad/(N m)] between an ankle and the ground
    com_x: float = number(0.0, -0.1, 0.1)  # [m] the true CoM ahead of the URDF's
    com_y: float = number(0.0, -0.1, 0.1)  # [m] the true CoM to the left of the URDF's
    gyro_bias_x: float = number(0.0, -0.1, 0.1)  # [rad/s] that the gyro reads at rest, in its axes
    gyro_bias_y: float = number(0.0, -0.1, 0.1)  # [rad/s]
    gyro_bias_z: float = number(0.0, -0.1, 0.1)  # [rad/s]
    tilt_x: float = number(0.0, -0.1, 0.1)  # [rad] by which the IMU's attitude leans forward
    tilt_y: float = number(0.0, -0.1, 0.1)  # [rad] the same, to the left
    shear_x: float = number(0.0, -200.0, 200.0)  # [N] forward, that each foot reads with no shear
    shear_y: float = number(0.0, -200.0, 200.0)  # [N] the same, to the left
