"""All that a plug-in imports. These names are public.

A point seen from above is a complex number, x + iy [m].
"""

from biped_core.files.yaml_file import number
from biped_core.messages.estimate import Estimate
from biped_core.messages.footsteps import Footsteps, Limits, Progress
from biped_core.messages.plan import MAX_PIECES, MAX_SWINGS, Plan, dcm_at, pendulum_at, zmp_at
from biped_core.model.body import LEFT, RIGHT
from biped_core.plugins import Setup
from gait_planner.common.swings import sole_before
from gait_planner.common.toolkit import SwingPlanner, set_zmp
from gait_planner.generator import Generator

__all__ = [
    "LEFT",
    "MAX_PIECES",
    "MAX_SWINGS",
    "RIGHT",
    "Estimate",
    "Footsteps",
    "Generator",
    "Limits",
    "Plan",
    "Progress",
    "Setup",
    "SwingPlanner",
    "dcm_at",
    "number",
    "pendulum_at",
    "set_zmp",
    "sole_before",
    "zmp_at",
]
