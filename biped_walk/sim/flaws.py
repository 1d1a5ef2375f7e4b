"""Robots with the flaws of real hardware. The sizes are estimates for one as large as JVRC-1."""

from dataclasses import replace

from biped_walk.sim.conditions import Conditions

ORDINARY = Conditions(
    gear_friction=3.0,
    encoder_error=0.003,
    mass_error=0.05,
    servo_lag=0.01,
    attitude_filter=2.0,
    gyro_bias=0.002,
    imu_delay=0.004,
    foot_filter=0.003,
    speed_filter=0.005,
)
PRESETS = {
    "ordinary": ORDINARY,
    "bush": replace(ORDINARY, servo_gain=4.0, mount_stiffness=700.0, delay=0.008),
    "late": replace(ORDINARY, servo_gain=2.0, mount_stiffness=1500.0, delay=0.025),
    "flex": replace(ORDINARY, hip_stiffness=3000.0, hip_damping=15.0, delay=0.004),
    "play": replace(ORDINARY, backlash=0.005, contact_time=0.003),
    "waist": Conditions(waist_servo=1.0, delay=0.012),
}
