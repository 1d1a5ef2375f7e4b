"""The settings of the method `nishiwaki`, declared as in `settings.py`."""

from dataclasses import dataclass

from biped_core.scaling import speed


@dataclass(frozen=True)
class NishiwakiSettings:
    """Section `nishiwaki`."""

    max_forward: float = speed(0.4, 0.001)  # [m/s] faster commands are clipped
