"""One sample through the screens of all the sensors."""

from balance_controller.sensing.encoders import screen_joints
from balance_controller.sensing.feet import screen_foot
from balance_controller.sensing.health import Sensing
from balance_controller.sensing.imu import screen_imu
from biped_core.compute.jit import kernel
from biped_core.messages.readings import Readings
from biped_core.model.robot import Robot


@kernel
def screen(robot: Robot, raw: Readings, dt: float, gap: float, sensing: Sensing) -> None:
    """Take a sample that counts for `dt` [s], and whose stamp is `gap` [s] after the last."""
    motion = 0.0
    for index in range(4):
        sensing.ages[index] = 0.0
    for joint in range(12):
        motion = max(motion, abs(sensing.moves[joint]))
    screen_joints(robot, raw, dt, gap, sensing)
    screen_imu(robot, raw, motion, dt, gap, sensing)
    for side in range(2):
        screen_foot(robot, raw, side, motion, dt, gap, sensing)
