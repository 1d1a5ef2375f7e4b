"""The profile's section `morisawa`."""

from dataclasses import dataclass

from biped_core.files.yaml_file import number
from biped_core.profile.scaling import speed, time


@dataclass(frozen=True)
class MorisawaSettings:
    """Section `morisawa`: walking by the analytical solution of the pendulum."""

    max_forward: float = speed(0.8, 0.001)  # [m/s] faster commands are clipped
    max_backward: float = speed(0.4, 0.001)  # [m/s]
    slow_step_time: float = time(0.55, 0.2)  # [s] in place; shorter bends the ZMP more in a change
    fast_step_time: float = time(0.5, 0.2)  # [s] at `max_forward`; longer needs longer strides
    start_time: float = time(0.45, 0.1)  # [s] before a first lift-off; shorter swings the ZMP wider
    max_shortening: float = number(0.25, 0.0, 0.5)  # [of a swing] higher hurries the foot more
    max_lengthening: float = number(0.5, 0.0, 1.0)  # [of a swing] higher delays the next change
    zmp_area: float = number(0.6, 0.1, 1.0)  # [of the sole] for a change; lower moves the foothold
    preview_lag: float = time(0.04, 0.005)  # [s] of the ZMP's shaping; shorter is more abrupt
