"""The plots of a report."""

import html
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from biped_core.body import SIDES
from biped_core.record import Floats
from biped_core.state import State
from biped_walk.report.motion import Motion
from biped_walk.report.series import Series
from biped_walk.report.signals import from_com, sole_corners, support_bounds
from biped_walk.report.signs import Sign
from biped_walk.report.thinning import thin
from biped_walk.report.verdict import Verdict

_BLUE, _ORANGE, _GREEN, _PURPLE, _RED, _GREY = (
    "#0072b2", "#e69f00", "#009e73", "#9467bd", "#d62728", "#777777"
)  # fmt: skip
_COLOURS = (_BLUE, _ORANGE, _GREEN, _PURPLE, "#56b4e9", "#8c564b", "#e377c2", _GREY)
_FEET = (_GREEN, _PURPLE)
_FOCUS = (2.5, 1.0)  # [s] before and after a cause, that are plotted finely
_PATH_POINTS, _FOOTPRINTS = 20_000, 6000  # at most, seen from above
_LOOK = {
    "template": "plotly_white",
    "margin": {"l": 70, "r": 190, "t": 10, "b": 40, "autoexpand": False},
    "font": {"family": "system-ui, sans-serif", "size": 12},
}


class Section(NamedTuple):
    """A plot, and how to read it."""

    title: str
    caption: str
    figure: Any
    timed: bool = True  # its x axis is the time


class Figures:
    """Iterates over the sections."""

    def __init__(
        self,
        motion: Motion,
        joint_names: Sequence[str],
        signs: list[Sign],
        verdict: Verdict,
        states: list[tuple[float, State]],
    ) -> None:
        self._motion, self._facts, self._time = motion, motion.facts, motion.time
        self._joint_names, self._signs, self._states = joint_names, signs, states
        self._verdict, culprit = verdict, verdict.culprit
        self._focus = None
        if culprit:
            end = verdict.time if verdict.time is not None else culprit.start
            self._focus = end - _FOCUS[0], end + _FOCUS[1]

    def __iter__(self) -> Iterator[Section]:
        yield from (self._from_above(), self._balance(), self._forces(), self._joints())
        yield from (self._adaptations(), self._state(), self._timing(), self._evidence())

    def _from_above(self) -> Section:
        figure, motion = go.Figure(layout=_LOOK | {"height": 460}), self._motion
        for side, colour in enumerate(_FEET):
            prints = [each for each in motion.footprints[-_FOOTPRINTS:] if each.side == side]
            xy, yaw = np.array([p.xy for p in prints], complex), np.array([p.yaw for p in prints])
            outlines = sole_corners(motion, xy, yaw)[:, [0, 1, 2, 3, 0, 0]].astype(np.complex64)
            outlines[:, -1] = complex(np.nan, np.nan)
            x, y, line = outlines.real.ravel(), outlines.imag.ravel(), {"color": colour, "width": 1}
            figure.add_scatter(x=x, y=y, name=f"{SIDES[side]} sole", mode="lines", line=line)
        every = len(self._time) // _PATH_POINTS + 1
        for key, name, colour in (("zmp", "ZMP", _ORANGE), ("dcm", "DCM", _BLUE)):
            path, line = self._facts[key][::every], {"color": colour, "width": 0.8}
            figure.add_scatter(x=path.real.copy(), y=path.imag.copy(), name=name, line=line)
        for time, name, colour in self._moments():
            x, y, _ = self._facts["com"][
                min(np.searchsorted(self._time, time), len(self._time) - 1)
            ]
            marker = {"color": colour, "size": 12, "symbol": "x"}
            figure.add_scatter(x=[x], y=[y], name=name, mode="markers", marker=marker)
        figure.update_xaxes(title="x [m]").update_yaxes(title="y [m]", scaleanchor="x")
        caption = (
            "Where each sole bore weight, by the legs and the IMU, so the map drifts a little."
        )
        return Section("Footsteps from above", caption, figure, timed=False)

    def _balance(self) -> Section:
        figure = self._rows("forward [mm]", "left [mm]", "trunk's tilt [deg]")
        least, most = support_bounds(self._motion)
        paths = {
            "ZMP": ("zmp", _ORANGE, "solid"),
            "planned ZMP": ("planned_zmp", "#8a5a00", "dot"),
            "DCM": ("dcm", _BLUE, "solid"),
            "planned DCM": ("planned_dcm", "#002b45", "dot"),
        }
        for row, part in enumerate((np.real, np.imag), 1):
            (time, low), (back, high) = (
                thin(self._time, part(b), self._focus) for b in (least, most)
            )
            figure.add_scatter(
                x=np.append(time, back[::-1]),
                y=1e3 * np.nan_to_num(np.append(low, high[::-1])),
                **{"name": "support polygon", "legendgroup": "support", "showlegend": row == 1},
                **{"fill": "toself", "fillcolor": "#e4e4e4", "mode": "none", "hoverinfo": "skip"},
                row=row,
                col=1,
            )
            for name, (key, colour, dash) in paths.items():
                values = 1e3 * part(from_com(self._motion, self._facts[key]))
                self._line(figure, row, name, values, colour, dash)
        self._line(figure, 3, "tilt", np.degrees(np.abs(self._facts["lean"])), _GREY)
        caption = (
            "From the point under the CoM, along the trunk's heading. The ZMP cannot leave the grey "
            "support polygon. The DCM leaves it in each stride, and should keep to its plan."
        )
        return Section("ZMP and DCM", caption + self._no_plan("plan"), figure)

    def _forces(self) -> Section:
        figure = self._rows("upward [N]", "level [N]", "sole's height [mm]")
        soles = self._facts["soles"]
        for name, sole, colour in zip(SIDES, soles.T, _FEET, strict=True):
            self._line(figure, 1, name, sole["load"], colour)
            self._line(figure, 2, name, np.abs(sole["shear"]), colour)
            self._line(figure, 3, name, 1e3 * (sole["z"] - soles["z"].min(axis=1)), colour)
        return Section(
            "Foot forces", "Of the ground on each foot. Heights are over the lower sole.", figure
        )

    def _joints(self) -> Section:
        figure = self._rows(
            "left: off target [mrad]", "right: off target [mrad]", "to a limit [rad]"
        )
        joints = [joint for leg in self._motion.robot.body.legs for joint in leg.joints]
        angles, targets = self._facts["joints"].T, self._facts["targets"].T
        for index, (name, joint) in enumerate(zip(self._joint_names, joints, strict=True)):
            angle, colour, side = angles[index], _COLOURS[index % 6], index // 6
            self._line(figure, 1 + side, name, 1e3 * (targets[index] - angle), colour)
            room = np.minimum(angle - joint.lower, joint.upper - angle)
            self._line(figure, 3, name, room, colour, ("solid", "dot")[side])
        figure.update_yaxes(rangemode="tozero", row=3)
        caption = (
            "Target minus angle, which holds the servo's lag and its sag under load; and each "
            "angle's room to the nearer of its limits in the URDF."
        )
        return Section("Joint tracking and limits", caption, figure)

    def _adaptations(self) -> Section:
        figure, steps = (
            self._rows("foothold moved [mm]", "landed later [ms]"),
            self._motion.adaptations,
        )
        time, moved = np.array([s.time for s in steps]), np.array([s.moved for s in steps], complex)
        late = np.array([step.delayed for step in steps])
        for row, name, values, colour in (
            (1, "forward", moved.real, _BLUE),
            (1, "left", moved.imag, _ORANGE),
            (2, "time", late, _GREY),
        ):
            self._line(figure, row, name, 1e3 * values, colour, time=time, mode="markers")
        caption = "How far each step's place and time changed while its foot was in the air."
        return Section("Step adaptations", caption + self._no_plan("plan"), figure)

    def _state(self) -> Section:
        figure, states = self._rows("state"), self._states[-_FOOTPRINTS:]
        names = [html.escape(state.name[:20]) for _, state in states]
        time = [time for time, _ in states] + [self._time[-1]] * bool(states)
        line = {"shape": "hv", "color": _BLUE}
        figure.add_scatter(x=time, y=names + names[-1:], line=line, mode="lines", name="state")
        figure.update_yaxes(type="category", title=None)
        caption = "As on walk/state." if states else "The bag does not hold walk/state."
        return Section("State changes", caption, figure)

    def _timing(self) -> Section:
        figure = self._rows("latency [ms]", "between samples [ms]", "age [ms]")
        self._line(figure, 1, "latency", 1e3 * self._facts["latency"], _BLUE)
        self._line(figure, 2, "stamps", 1e3 * np.diff(self._time, prepend=np.nan), _GREY)
        self._line(figure, 3, "plan", 1e3 * self._facts["plan_age"], "#56b4e9")
        names, colours = ("joints", "IMU", "left foot", "right foot"), ("#8c564b", _ORANGE, *_FEET)
        for name, ages, colour in zip(names, self._facts["ages"].T, colours, strict=True):
            self._line(figure, 3, name, 1e3 * ages, colour)
        figure.update_yaxes(rangemode="tozero")
        caption = (
            "From a joint state's receipt to its command; the time between stamps; and the age of "
            "the plan, and of a reading that is missing or frozen."
        )
        return Section("Loop timing and sensor gaps", caption + self._no_plan("latency"), figure)

    def _evidence(self) -> Section:
        figure = self._rows("level", height=300)
        for sign, colour in zip(self._signs, _COLOURS, strict=True):
            self._line(figure, 1, sign.signal, np.maximum(sign.level, 0.03), colour, time=sign.time)
        figure.add_hline(y=1.0, line={"color": _GREY, "width": 1, "dash": "dash"})
        figure.update_yaxes(type="log", dtick=1)
        caption = "The signs that the verdict rests on. Each stays below 1 in a sound walk."
        return Section("Evidence", caption, figure)

    def _rows(self, *titles: str, height: int = 170) -> Any:
        figure = make_subplots(len(titles), 1, shared_xaxes=True, vertical_spacing=0.04)
        figure.update_layout(_LOOK, height=50 + height * len(titles), showlegend=True)
        figure.update_layout(legend_tracegroupgap=0)
        figure.update_xaxes(range=[0.0, float(self._time[-1])])
        figure.update_xaxes(title="time [s]", title_standoff=4, row=len(titles))
        for row, title in enumerate(titles, 1):
            figure.update_yaxes(title=title, title_font_size=12, fixedrange=False, row=row)
        for time, _, colour in self._moments():
            line = {"color": colour, "width": 1.5, "dash": "dash"}
            figure.add_shape(type="line", x0=time, x1=time, y0=0, y1=1, yref="paper", line=line)
        return figure

    def _line(
        self,
        figure: Any,
        row: int,
        name: str,
        values: Series,
        colour: str,
        dash: str = "solid",
        time: Floats | None = None,
        mode: str = "lines",
    ) -> None:
        """Plotly reads tags in a name, so the name is escaped."""
        x, y = thin(self._time if time is None else time, values, self._focus)
        name = html.escape(name, quote=False)
        first = all(trace.name != name for trace in figure.data)
        look = {"line": {"color": colour, "width": 1.1, "dash": dash}, "mode": mode}
        legend = {"name": name, "legendgroup": name, "showlegend": first}
        figure.add_scatter(x=x, y=y, **look, **legend, row=row, col=1)

    def _moments(self) -> Iterator[tuple[float, str, str]]:
        """Yield the time [s], the name and the colour of each mark."""
        if self._verdict.culprit:
            yield self._verdict.culprit.start, "first sign", "#222222"
        if self._verdict.time is not None:
            yield self._verdict.time, "fall" if self._verdict.fell else "fault", _RED

    def _no_plan(self, what: str) -> str:
        known = np.isfinite(self._facts["plan_age"]).any()
        return "" if known else f" This bag holds no {what}."
