"""The polar plot of the hardest pushes."""

import math
from pathlib import Path
from typing import Any

from matplotlib import colormaps
from matplotlib.figure import Figure


def draw_pushes(standing: list[float], walking: list[list[float]], path: Path) -> None:
    """Save the plot. Each list holds impulses [N s] in even directions, from forward, leftward."""
    figure = Figure(figsize=(9.5, 6), layout="constrained")
    axes: Any = figure.add_subplot(projection="polar")
    angles = [math.tau * index / len(standing) for index in range(len(standing) + 1)]
    for phase, impulses in enumerate(walking):
        share = phase / len(walking)
        label = f"{('left', 'right')[share >= 0.5]} foot's step, at {2 * share % 1:.0%}"
        colour = colormaps[("Greens", "Purples")[share >= 0.5]](0.95 - 1.2 * (share % 0.5))
        axes.plot(angles, impulses + impulses[:1], color=colour, linewidth=1.2, label=label)
    axes.plot(angles, standing + standing[:1], "k--", label="standing")
    worst = [min(impulses) for impulses in zip(standing, *walking, strict=True)]
    axes.fill(angles, worst + worst[:1], "tab:orange", alpha=0.25, label="at all of these")
    axes.set_theta_zero_location("N")
    axes.set_thetagrids([0, 90, 180, 270], ["forward", "left", "back", "right"])
    axes.set(title="Largest push survived [N s], by where it points", rmin=0.0)
    figure.legend(loc="outside right center")
    figure.savefig(path)
