"""What a calibration has found: figures for the section `hardware`, with their uncertainties."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Literal

from biped_core.profile.schema import Profile


@dataclass(frozen=True)
class Figure:
    """One result of a calibration.

    Attributes:
        key: The setting, such as `hardware.delay`; or what else could not be identified.
        kind: `measured`; `negligible`, which sets it to 0; `bound`, if it is `value` or more; or
            `unknown`, which leaves it as it was.
        value: For the setting, in its unit. None if it is unknown.
        uncertainty: One standard deviation, in that unit. None for a bound, too.
        text: The figure with its uncertainty and unit, or why it is unknown.
    """

    key: str
    kind: Literal["measured", "negligible", "bound", "unknown"]
    value: float | None
    uncertainty: float | None
    text: str


def settings_from(figures: Iterable[Figure]) -> dict[str, float]:
    """Return the settings that apply the figures."""
    return {figure.key: figure.value for figure in figures if figure.value is not None}


def notes_from(figures: Iterable[Figure], profile: Profile) -> dict[str, str]:
    """Return each figure's comment by its key, unless `profile` has been given another value."""
    values = {f"hardware.{name}": value for name, value in asdict(profile.hardware).items()}
    return {each.key: each.text for each in figures if each.value in (None, values.get(each.key))}


def figures_json(task_id: int, figures: Iterable[Figure]) -> str:
    """Return the text of `walk/calibration`."""
    return json.dumps({"id": task_id, "figures": [vars(figure) for figure in figures]})


def read_figures(text: str) -> tuple[int, tuple[Figure, ...]]:
    """Return the task's id and the figures in such a text."""
    found = json.loads(text)
    return int(found["id"]), tuple(Figure(**figure) for figure in found["figures"])
