"""The name and the quality of service of every topic. Names are relative, and can be remapped."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from biped_core.plan import Plan
from biped_core.record import Record
from biped_core.records import Estimate, Footsteps, PadCommand, Progress

JOINT_STATES = "joint_states"
IMU = "imu_sensor_broadcaster/imu"
WRENCHES = ("left_foot_broadcaster/wrench", "right_foot_broadcaster/wrench")
COMMANDS = "leg_controller/commands"

JOY = "joy"
CMD_VEL = "cmd_vel"
GOAL = "goal_pose"
FOOTSTEP_LIST = "walk/footsteps"
ENABLE = "walk/enable"
STATE = "walk/state"
TASK = "walk/task"

RECORDS: dict[type[Record], str] = {
    PadCommand: "walk/internal/pad",
    Footsteps: "walk/internal/footsteps",
    Progress: "walk/internal/progress",
    Plan: "walk/internal/plan",
    Estimate: "walk/internal/estimate",
}

# A best-effort subscriber matches every publisher, and a latched publisher every subscriber.
STREAM = QoSProfile(depth=50, reliability=ReliabilityPolicy.BEST_EFFORT)
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
RELIABLE = QoSProfile(depth=10)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
