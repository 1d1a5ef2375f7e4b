"""Dynamic similarity: how a setting's default follows the robot's size and mass.

Gravity is the same for every robot. So one that is k times as tall takes sqrt(k) times as long for
the same motion, and every other unit follows from length, time and mass.
"""

from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

from biped_core.files.yaml_file import number
from biped_core.geometry.spatial import GRAVITY

Section = TypeVar("Section")


@dataclass(frozen=True)
class Scale:
    """Section `scale`: the robot that the defaults are made to suit."""

    leg_length: float = number(0.75, 0.1, 3.0)  # [m] from hip to ankle, stretched
    mass: float = number(62.0, 0.1, 2000.0)  # [kg]


@dataclass(frozen=True)
class Dimension:
    """The powers of m, s and kg in a unit. Calling it declares a setting, as `number` does."""

    m: float = 0.0
    s: float = 0.0
    kg: float = 0.0

    def __call__(self, default: float, *limits: float) -> Any:
        """Declare a setting whose default is for `Scale()`."""
        metadata = {**number(default, *limits).metadata, "dimension": self}
        return field(default=default, metadata=metadata)

    def factor(self, scale: Scale) -> float:
        """Return a quantity of the robot `scale` over the same of the robot `Scale()`."""
        size, mass = scale.leg_length / Scale.leg_length, scale.mass / Scale.mass
        return float(size ** (self.m + self.s / 2) * mass**self.kg)


length = Dimension(m=1)
time = Dimension(s=1)
rate = Dimension(s=-1)
speed = Dimension(m=1, s=-1)


def scale_defaults(section: Section, scale: Scale) -> Section:
    """Return a section as it was read, with each setting that the file leaves out scaled.

    Such a setting still holds the very object that is its default, and a given one never does.
    Nor does a scaled one, so nothing is scaled twice.
    """
    changes = {}
    for setting in fields(section):  # type: ignore[arg-type]
        dimension = setting.metadata.get("dimension")
        if dimension and getattr(section, setting.name) is setting.default:
            changes[setting.name] = rounded(setting.default * dimension.factor(scale))
    return within_ranges(section, **changes)


def within_ranges(section: Section, **changes: float) -> Section:
    """Return `section` with those changes, each clipped to the range of its setting."""
    for setting in fields(section):  # type: ignore[arg-type]
        if setting.name in changes:
            low, high = setting.metadata["range"]
            changes[setting.name] = min(max(changes[setting.name], low), high)
    return replace(section, **changes)  # type: ignore[type-var]


def froude_speed(leg_length: float) -> float:
    """Return sqrt(g L) [m/s]. Robots at the same share of it walk alike."""
    return float((GRAVITY * leg_length) ** 0.5)


def rounded(value: float, digits: int = 3) -> float:
    """Return `value` with that many significant digits."""
    return float(f"{value:.{digits}g}")
