"""The settings of the method `kang`, declared as in `settings.py`."""

from dataclasses import dataclass

from biped_core.scaling import speed


@dataclass(frozen=True)
class KangSettings:
    """Section `kang`."""

    max_forward: float = speed(1.3, 0.001)  # [m/s] faster commands are clipped
