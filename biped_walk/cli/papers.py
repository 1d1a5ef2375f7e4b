"""`biped papers`: each paper's numbers beside ours, and their plots."""

import importlib
import json
import math
import textwrap
from argparse import Namespace
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from biped_core.errors import BipedError, suggest
from biped_core.profile.loading import load_profile
from biped_walk.evaluation.papers import PAPERS
from biped_walk.evaluation.papers.study import Row, Study
from biped_walk.sim.picture import check_picture

_WIDTH = 120  # characters in a line
_QUANTITY, _NUMBER = 48, 10  # characters in those columns
_PLOTS = (12.0, 4.0)  # [in] of one paper


def run(arguments: Namespace) -> int:
    """Compute each study that is asked for, print it as soon as it is known, and draw them all."""
    for name in arguments.names:
        if name not in PAPERS:
            raise BipedError(f"there is no paper {name!r}; {suggest(name, PAPERS)}")
    profile = load_profile(arguments.robot)
    check_picture(arguments.picture)
    studies: dict[str, Study] = {}
    for name in dict.fromkeys(arguments.names or PAPERS):
        studies[name] = importlib.import_module(f"biped_walk.evaluation.papers.{name}").study(
            profile
        )
        if not arguments.json:
            print(_as_text(studies[name]), end="\n\n", flush=True)
    _draw(list(studies.values()), arguments.picture)
    if arguments.json:
        print(json.dumps({name: _as_object(study) for name, study in studies.items()}))
    else:
        print(f"The plots are in {arguments.picture}")
    return 0


def _as_text(study: Study) -> str:
    lines = [study.title, *_columns("quantity", "printed", "ours", "reason")]
    for row in study.rows:
        quantity = f"{row.quantity} [{row.unit}]" if row.unit else row.quantity
        printed = "-" if row.printed is None else f"{row.printed:.5g}"
        lines += _columns(quantity, printed, f"{row.ours:.5g}", row.reason)
    if study.unreproducible:
        lines.append("  Not reproducible from the text:")
    for result in study.unreproducible:
        lines += textwrap.wrap(result, _WIDTH, initial_indent="  - ", subsequent_indent="    ")
    return "\n".join(lines)


def _columns(quantity: str, printed: str, ours: str, reason: str) -> list[str]:
    """Return the lines of one row. The numbers stand where the quantity ends."""
    *above, last = textwrap.wrap(quantity, _QUANTITY, initial_indent="  ", subsequent_indent="    ")
    start = f"{last:{_QUANTITY}} {printed:>{_NUMBER}} {ours:>{_NUMBER}}  "
    wrapped = textwrap.wrap(
        reason, _WIDTH, initial_indent=start, subsequent_indent=" " * len(start)
    )
    return above + (wrapped or [start.rstrip()])


def _as_object(study: Study) -> dict[str, Any]:
    def as_numbers(row: Row) -> dict[str, Any]:
        return row._asdict() | {"printed": _number(row.printed), "ours": _number(row.ours)}

    rows = [as_numbers(row) for row in study.rows]
    return {"title": study.title, "rows": rows, "unreproducible": study.unreproducible}


def _number(value: float | None) -> float | None:
    """Return what JSON can hold: it has no NaN, and knows none of NumPy's types."""
    return float(value) if value is not None and math.isfinite(value) else None


def _draw(studies: list[Study], path: Path) -> None:
    figure = Figure(figsize=(_PLOTS[0], _PLOTS[1] * len(studies)), layout="constrained")
    parts: Any = figure.subfigures(len(studies), squeeze=False)
    for study, part in zip(studies, parts.flat, strict=True):
        part.suptitle(study.title, fontweight="bold")
        study.draw(part)
    figure.savefig(path)
