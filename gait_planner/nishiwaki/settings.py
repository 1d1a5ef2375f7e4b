"""The profile's section `nishiwaki`."""

from dataclasses import dataclass

from biped_core.files.yaml_file import number
from biped_core.profile.scaling import length, time


@dataclass(frozen=True)
class NishiwakiSettings:
    """Section `nishiwaki`. The stored steps set the method's limits on speeds and lists.

    `stride`, `spread` and `turn` are cut down where a joint would meet its limit.
    """

    step_time: float = time(0.7, 0.3, 2.0)  # [s] of every step; shorter moves the ZMP further
    double_support: float = number(0.2, 0.1, 0.5)  # [of a step] higher hurries the swing
    rest_time: float = time(0.3, 0.1, 2.0)  # [s] added to a first or last step; longer is gentler
    stride: float = length(0.3, 0.02)  # [m] X, the longest stored step; longer mixes less exactly
    spread: float = length(0.14, 0.01)  # [m] Y, the widest stored step, less the stance's width
    turn: float = number(0.175, 0.01, 0.35)  # [rad] stored steps turn by this, and by twice this
    curvature: float = number(1.0, 0.0, 1.0)  # [of the second-order terms] mixed in; the paper's 0
    max_rise: float = length(0.02, 0.001)  # [m] of a listed foot; the stored steps are level
