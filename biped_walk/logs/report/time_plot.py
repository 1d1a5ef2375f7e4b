"""Rows of signals over one time axis."""

import html
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from plotly.subplots import make_subplots

from biped_core.compute.record import Floats
from biped_walk.logs.report.series import Series

LOOK = {
    "template": "plotly_white",
    "margin": {"l": 70, "r": 220, "t": 10, "b": 40, "autoexpand": False},
    "font": {"family": "system-ui, sans-serif", "size": 12},
    "legend": {"tracegroupgap": 0},
    "showlegend": True,
}
_BUCKETS, _FOCUS_BUCKETS = 1400, 700  # over the whole time, and more around a fall


class Mark(NamedTuple):
    """A moment that every plot shows."""

    time: float  # [s]
    name: str
    colour: str


@dataclass(frozen=True)
class Timeline:
    """What the plots of one page share."""

    time: Floats  # [s]
    marks: Sequence[Mark]
    focus: tuple[float, float] | None  # [s] the stretch that is plotted finely


class TimePlot:
    """One Plotly `figure`, with a row for each title. Rows count from 1."""

    def __init__(self, timeline: Timeline, *titles: str, row_height: int = 170) -> None:
        self._timeline = timeline
        self.figure = figure = make_subplots(len(titles), shared_xaxes=True, vertical_spacing=0.04)
        figure.update_layout(LOOK, height=50 + row_height * len(titles))
        figure.update_xaxes(range=[0.0, float(timeline.time[-1])])
        figure.update_xaxes(title="time [s]", title_standoff=4, row=len(titles))
        for row, title in enumerate(titles, 1):
            figure.update_yaxes(title=title, title_font_size=12, ticksuffix=" ", row=row)
        for time, _, colour in timeline.marks:
            line = {"color": colour, "width": 1.5, "dash": "dash"}
            figure.add_shape(type="line", x0=time, x1=time, y0=0, y1=1, yref="paper", line=line)

    def line(
        self,
        row: int,
        name: str,
        values: Series,
        colour: str,
        dash: str = "solid",
        time: Floats | None = None,
        mode: str = "lines",
    ) -> None:
        """Draw a signal, by default with one value for each sample."""
        x, y = decimate(self._timeline.time if time is None else time, values, self._timeline.focus)
        self._add(
            row, name, x=x, y=y, mode=mode, line={"color": colour, "width": 1.1, "dash": dash}
        )

    def band(self, row: int, name: str, low: Series, high: Series) -> None:
        """Shade the room between two signals."""
        time, focus = self._timeline.time, self._timeline.focus
        there, low = decimate(time, low, focus)
        back, high = decimate(time, high, focus)
        x, y = np.append(there, back[::-1]), np.nan_to_num(np.append(low, high[::-1]))
        self._add(row, name, x=x, y=y, mode="none", fill="toself", fillcolor="#e4e4e4")

    def _add(self, row: int, name: str, **trace: Any) -> None:
        name = html.escape(name, quote=False)  # Plotly would obey tags in it
        new = all(each.name != name for each in self.figure.data)
        self.figure.add_scatter(
            name=name, legendgroup=name, showlegend=new, row=row, col=1, **trace
        )


def decimate(
    time: Floats, values: Series, focus: tuple[float, float] | None
) -> tuple[Series, Series]:
    """Return the least and the greatest sample of each bucket of time, so that no peak is lost."""
    values = np.where(np.isfinite(values), values, np.nan).astype(np.float32)
    if len(time) > 2 * _BUCKETS:
        edges = np.linspace(time[0], time[-1], _BUCKETS)
        if focus:
            edges = np.append(edges, np.linspace(*focus, _FOCUS_BUCKETS))
        starts = np.unique(np.minimum(np.searchsorted(time, edges), len(time) - 1))
        kept = [_places_of(extreme, values, starts) for extreme in (np.fmin, np.fmax)]
        places = np.unique(kept)
        time, values = time[places], values[places]
    return time.astype(np.float32), values


def _places_of(extreme: np.ufunc, values: Series, starts: Series) -> Series:
    """Return where each bucket has its extreme; for one of NaN alone, where it starts."""
    sizes = np.diff(starts, append=len(values))
    reached = values == np.repeat(extreme.reduceat(values, starts), sizes)
    last_reached = np.maximum.reduceat(np.arange(len(values)) * reached, starts)
    return np.maximum(last_reached, starts)
