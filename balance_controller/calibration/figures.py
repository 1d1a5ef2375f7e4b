"""Word and round the figures of a calibration."""

import math
from collections.abc import Generator
from typing import TypeVar

from biped_core.profile.figures import Figure
from biped_core.profile.scaling import rounded

Result = TypeVar("Result")
Steps = Generator[None, None, Result]  # work that pauses often, so that no tick waits for long

SIGNIFICANT = 3.0  # standard uncertainties by which a figure must differ from zero


def measured(name: str, value: float, uncertainty: float, unit: str, note: str = "") -> Figure:
    """Return the figure of the setting `hardware.name`, with the digits that are of any use."""
    value, uncertainty = _digits(value, uncertainty)
    text = f"{value:g} +- {uncertainty:g} {unit}" + f"; {note}" * bool(note)
    return Figure(f"hardware.{name}", "measured", value, uncertainty, text)


def negligible(name: str, value: float, uncertainty: float, unit: str) -> Figure:
    """Return the figure of a setting that is made 0, as `value` is not significant or too small."""
    found = measured(name, value, uncertainty, unit)
    return Figure(found.key, "negligible", 0.0, found.uncertainty, f"negligible: {found.text}")


def unknown(name: str, reason: str) -> Figure:
    """Return the figure of a setting that stays as it was."""
    return Figure(f"hardware.{name}", "unknown", None, None, f"not identified: {reason}")


def _digits(value: float, uncertainty: float) -> tuple[float, float]:
    """Round both to the second digit of the uncertainty. That also hides a CPU's own rounding."""
    places = 1 - math.floor(math.log10(uncertainty))
    return round(float(value), places) + 0.0, rounded(uncertainty, 2)
