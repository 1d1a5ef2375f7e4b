"""A real-time walking stack for position-controlled humanoids.

The names exported here and in `biped_walk.plugins` are the public Python interface.
"""

from biped_core.errors import BipedError
from biped_core.messages.state import State
from biped_core.profile.figures import Figure
from biped_walk.export.motion import plan_motion
from biped_walk.sensors import Sensors
from biped_walk.snapshots import EstimateSnapshot, PlanSnapshot
from biped_walk.walker import Walker
from step_planner.footholds import Footstep
from step_planner.task import TaskStatus

__all__ = [
    "BipedError",
    "EstimateSnapshot",
    "Figure",
    "Footstep",
    "PlanSnapshot",
    "Sensors",
    "State",
    "TaskStatus",
    "Walker",
    "plan_motion",
]
