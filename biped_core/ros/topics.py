"""The name of every topic. Names are relative, and can be remapped. This needs no ROS."""

from biped_core.compute.record import Record
from biped_core.messages.commands import PadCommand
from biped_core.messages.estimate import Estimate
from biped_core.messages.footsteps import Footsteps, Progress
from biped_core.messages.plan import Plan

JOINT_STATES = "joint_states"
IMU = "imu_sensor_broadcaster/imu"
WRENCHES = ("left_foot_broadcaster/wrench", "right_foot_broadcaster/wrench")
SENSORS = (JOINT_STATES, IMU, *WRENCHES)
COMMANDS = "leg_controller/commands"
DESCRIPTION = "robot_description"
MANAGER = "controller_manager"  # its node's name, and its package's
ACTIVITY = f"{MANAGER}/activity"

STOCK, BIPED = CONTROLLER_KINDS = ("stock", "biped")  # the topics above, or these
CONTROLLER = "biped_controller"  # its package's name, and its own
SAMPLES = f"{CONTROLLER}/samples"
NAMED_COMMANDS = f"{CONTROLLER}/commands"

JOY = "joy"
CMD_VEL = "cmd_vel"
GOAL = "goal_pose"
FOOTSTEP_LIST = "walk/footsteps"
JUMP = "walk/jump"
HOP = "walk/hop"
ENABLE = "walk/enable"
RESET = "walk/reset"
CALIBRATE = "walk/calibrate"
CALIBRATION = "walk/calibration"
SAVE_PROFILE = "walk/save_profile"
STATE = "walk/state"
TASK = "walk/task"
MARKERS = "walk/markers"
ODOM = "odom"
TF, TF_STATIC = "tf", "tf_static"
DIAGNOSTICS = "diagnostics"

STAGES = ("joystick_teleop", "step_planner", "gait_planner", "balance_controller")
JOURNALS = {stage: f"walk/journal/{stage}" for stage in STAGES}
RECORDER = "biped_recorder"  # its node's name
SETTINGS_NODE = "walk_settings"  # has the settings as parameters, in the gait planner's process
SETUP = "walk/setup"  # the version, the profile and the URDF

HEARTBEAT = "walk/internal/heartbeat"  # of joystick_teleop, with why it ignores the pad, if so
FAILURE = "walk/internal/failure"  # of gait_planner: why its generator has failed, or empty
INTENT = "walk/internal/intent"  # of step_planner: walking, stopping or fault, and why
SETTINGS = "walk/internal/settings"  # of balance_controller: those in force
SETTINGS_REQUEST = "walk/internal/settings_request"  # of walk_settings

RECORDS: dict[type[Record], str] = {
    PadCommand: "walk/internal/pad",
    Footsteps: "walk/internal/footsteps",
    Progress: "walk/internal/progress",
    Plan: "walk/internal/plan",
    Estimate: "walk/internal/estimate",
}

PUSH = "sim/shove"  # geometry_msgs/Vector3: an impulse [N s], forward and to the robot's left
PAGES = "walk/internal/pages"  # std_msgs/Int32: how many browsers show the view
NOTE = "walk/internal/note"  # std_msgs/String: what the demo tells them
REPLAY = "/replay"  # the namespace of a bag in RViz
REPLAY_JOINTS = "shown_joints"  # not `joint_states`, each of which a balancer would answer
