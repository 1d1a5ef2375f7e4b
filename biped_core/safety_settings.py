"""The profile's section `safety`, declared as those of `settings.py` are."""

from dataclasses import dataclass

from biped_core.yaml_file import number


@dataclass(frozen=True)
class SafetySettings:
    """Section `safety`: the checks before the first step, and what counts as a fault."""

    min_rate: float = number(190.0, 20.0)  # [Hz] of each sensor; a slower one is refused
    weight_tolerance: float = number(0.33, 0.05, 0.7)  # [of the URDF's] that the feet may be off
    max_slope: float = number(0.26, 0.02, 0.7)  # [rad] of the soles at the start, by the IMU
    sway_angle: float = number(0.025, 0.005, 0.1)  # [rad] of the lean in the opt-in sway
    sway_time: float = number(4.0, 1.0)  # [s] of it in each of two directions; shorter may resonate
    max_takeover: float = number(0.05, 0.001)  # [rad] targets nearer the joints are kept on enable
    sensor_timeout: float = number(0.04, 0.005)  # [s] missing or frozen, then a guess stands in
    dead_time: float = number(0.12, 0.005)  # [s] missing or frozen, then it is a fault
    frozen_travel: float = number(0.02, 0.001)  # [rad] of motion that no working sensor misses
    max_overtravel: float = number(0.15)  # [rad] past a joint's limit: more is a dead encoder
    max_angle_jump: float = number(0.04, 0.005)  # [rad] of an encoder or the IMU, beyond its speed
    max_gyro_jump: float = number(0.6, 0.05)  # [rad/s] in a sample, unless the orientation shows it
    max_imu_discord: float = number(0.08, 0.01)  # [rad] between gyro and orientation, in 0.3 s
    max_foot_offset: float = number(0.27, 0.05)  # [of the weight] read in the air; more is a fault
    max_loss: float = number(0.25, 0.05, 1.0)  # [of the last 0.5 s] in gaps; more is a fault
    max_lag: float = number(0.03)  # [s] of lost time that the plan makes up; the rest is skipped
    catch_up: float = number(1.3, 1.05, 3.0)  # its pace meanwhile; higher jerks the feet loose
    resume_time: float = number(0.08, 0.001)  # [s] to regain its pace after a stall; shorter too
    max_gap: float = number(0.1, 0.03)  # [s] between two stamps; more is a jump of the clock
    node_timeout: float = number(0.5, 0.2)  # [s] of silence from the step planner or gamepad node
    max_joint_error: float = number(0.3, 0.02)  # [rad] off its target, a joint is taken to be stuck
    max_unanswered: float = number(0.04, 0.01)  # [rad] that a target moves while no joint does
    lift_load: float = number(0.25, 0.05, 0.6)  # [of the weight] on both feet: less is in the air
    lift_time: float = number(0.12, 0.02)  # [s] held in the air; shorter mistakes a stumble for it
