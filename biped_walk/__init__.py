"""A real-time walking stack for position-controlled humanoids.

The names exported here are the whole public Python interface.
"""

from biped_core.errors import BipedError
from biped_walk.sensors import Sensors
from biped_walk.walker import Walker

__all__ = ["BipedError", "Sensors", "Walker"]
