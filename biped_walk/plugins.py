"""All that a plug-in imports. These names are public.

A point seen from above is a complex number, x + iy [m].
"""

from balance_controller.interfaces import (
    BodyCommand,
    EstimatedState,
    Estimator,
    FootWrench,
    JointCommand,
    MeasuredSole,
    Measurement,
    Odometry,
    Reference,
    SoleCommand,
    Solver,
    Stabilizer,
)
from balance_controller.stabilization.stabilizer import DcmStabilizer
from biped_core.compute.jit import compiled, kernel
from biped_core.compute.record import Record
from biped_core.files.yaml_file import number
from biped_core.messages.estimate import Estimate
from biped_core.messages.footsteps import Footsteps, Limits, Progress
from biped_core.messages.plan import MAX_PIECES, MAX_SWINGS, Plan, dcm_at, pendulum_at, zmp_at
from biped_core.messages.setpoint import FootSetpoint, Setpoint
from biped_core.model.body import LEFT, RIGHT
from biped_core.plugins import Setup
from gait_planner.common.swings import sole_before
from gait_planner.common.toolkit import SwingPlanner, set_zmp
from gait_planner.generator import Generator, lower_limits

__all__ = [
    "LEFT",
    "MAX_PIECES",
    "MAX_SWINGS",
    "RIGHT",
    "BodyCommand",
    "DcmStabilizer",
    "Estimate",
    "EstimatedState",
    "Estimator",
    "FootSetpoint",
    "FootWrench",
    "Footsteps",
    "Generator",
    "JointCommand",
    "Limits",
    "MeasuredSole",
    "Measurement",
    "Odometry",
    "Plan",
    "Progress",
    "Record",
    "Reference",
    "Setpoint",
    "Setup",
    "SoleCommand",
    "Solver",
    "Stabilizer",
    "SwingPlanner",
    "compiled",
    "dcm_at",
    "kernel",
    "lower_limits",
    "number",
    "pendulum_at",
    "set_zmp",
    "sole_before",
    "zmp_at",
]
