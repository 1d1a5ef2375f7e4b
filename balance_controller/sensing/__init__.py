"""Screen the raw readings: each is judged by physics and by the other sensors before it is used.

`screen.py` runs `encoders.py`, `imu.py` and `feet.py`, which also apply the profile's signs and
filters. `health.py` keeps what they find.
"""

from balance_controller.sensing.feet import note_free_foot
from balance_controller.sensing.health import IMU, JOINTS, LEFT_FOOT, Sensing, start_sensing
from balance_controller.sensing.screen import screen

__all__ = ["IMU", "JOINTS", "LEFT_FOOT", "Sensing", "note_free_foot", "screen", "start_sensing"]
