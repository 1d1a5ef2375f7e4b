"""What a calibration has found: figures, each with its uncertainty."""

import math
from collections.abc import Generator, Iterable
from dataclasses import dataclass
from typing import Literal, TypeVar

from biped_core.profile.scaling import rounded

Result = TypeVar("Result")
Steps = Generator[None, None, Result]  # work that pauses often, so that no tick waits for long

SIGNIFICANT = 3.0  # standard uncertainties by which a figure must differ from zero


@dataclass(frozen=True)
class Figure:
    """One identified setting.

    Attributes:
        key: The setting, such as `hardware.delay`.
        kind: `measured`; `negligible`, if it is set to 0; `bound`, if it is at least `value`; or
            `unknown`, if the setting stays as it was.
        value: For the setting, in its unit. NaN if it is unknown.
        uncertainty: One standard deviation, in that unit. NaN if there is none.
        text: The figure with its uncertainty and unit; or why it is unknown.
    """

    key: str
    kind: Literal["measured", "negligible", "bound", "unknown"]
    value: float
    uncertainty: float
    text: str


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
    return Figure(f"hardware.{name}", "unknown", math.nan, math.nan, f"not identified: {reason}")


def settings_of(figures: Iterable[Figure]) -> dict[str, float]:
    """Return what `configure` takes to apply the figures."""
    return {figure.key: figure.value for figure in figures if figure.kind != "unknown"}


def _digits(value: float, uncertainty: float) -> tuple[float, float]:
    """Round both to the second digit of the uncertainty. That also hides a CPU's own rounding."""
    places = 1 - math.floor(math.log10(uncertainty))
    return round(float(value), places) + 0.0, rounded(uncertainty, 2)
