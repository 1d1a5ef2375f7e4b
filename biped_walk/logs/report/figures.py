"""The plots of a report."""

import html
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from biped_core.model.body import SIDES
from biped_walk.logs.report.motion import Motion
from biped_walk.logs.report.series import Series, flat_part, upper_edge
from biped_walk.logs.report.time_plot import LOOK, Mark, Timeline, TimePlot
from biped_walk.logs.report.timing import Timing
from biped_walk.logs.report.verdict import Verdict

_COLOURS = "#0072b2", "#e69f00", "#009e73", "#9467bd", "#56b4e9", "#8c564b", "#e377c2", "#777777"
_BLUE, _ORANGE, _GREEN, _PURPLE, _SKY, _BROWN, _, _GREY = _COLOURS
_BLACK, _RED = "#222222", "#d62728"  # of the root cause's onset, and of a fall or a fault
_FEET = _GREEN, _PURPLE
_PATHS = {  # the name, the colour and the dash of each
    "zmp": ("ZMP", _ORANGE, "solid"),
    "planned_zmp": ("planned ZMP", "#8a5a00", "dot"),
    "dcm": ("DCM", _BLUE, "solid"),
    "planned_dcm": ("planned DCM", "#002b45", "dot"),
}
_BEFORE, _AFTER = 2.5, 1.0  # [s] around a fall, that are plotted finely
_PATH_POINTS, _EVENTS = 20_000, 6000  # at most: of a path seen from above; footprints or states
_REACH = 0.6  # [of the leg's length] initial range of the axes around the CoM
_UPRIGHT = 0.5  # [of balance.fall_tilt] past which the paths from above are left out
_LEAST_LEVEL = 0.03  # lower end of the residuals' logarithmic axis
_CORNERS = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)])


class Section(NamedTuple):
    """A plot, and how to read it."""

    title: str
    caption: str
    figure: Any
    timed: bool = True  # its x axis is the time


class Figures:
    """Iterates over the sections."""

    def __init__(self, motion: Motion, verdict: Verdict, timing: Timing) -> None:
        self._motion, self._facts, self._time = motion, motion.facts, motion.time
        self._residuals, self._loop = verdict.residuals, timing
        marks = [Mark(verdict.root_cause.start, "onset", _BLACK)] if verdict.root_cause else []
        if verdict.time is not None:
            marks.append(Mark(verdict.time, "fall" if verdict.fell else "fault", _RED))
        focus = (marks[-1].time - _BEFORE, marks[-1].time + _AFTER) if marks else None
        self._timeline = Timeline(motion.time, marks, focus)
        planned = np.isfinite(motion.facts["plan_age"]).any()
        self._no_plan = "" if planned else " This bag has no journal of a plan being played."

    def __iter__(self) -> Iterator[Section]:
        yield from (self._from_above(), self._balance(), self._forces(), self._joints())
        yield from (self._adaptations(), self._state(), self._timing(), self._evidence())

    def _from_above(self) -> Section:
        figure = go.Figure(layout=LOOK | {"height": 460})
        for side, colour in enumerate(_FEET):
            xy, line = self._outlines(side), {"color": colour, "width": 1}
            name = f"{SIDES[side]} sole"
            figure.add_scatter(
                x=xy.real.copy(), y=xy.imag.copy(), name=name, mode="lines", line=line
            )
        shown = self._facts[:: len(self._time) // _PATH_POINTS + 1]
        upright = np.abs(shown["lean"]) < _UPRIGHT * self._motion.robot.balance.fall_tilt
        for key in ("zmp", "dcm"):
            name, colour, _ = _PATHS[key]
            xy, line = np.where(upright, shown[key], np.nan), {"color": colour, "width": 0.8}
            figure.add_scatter(x=xy.real.copy(), y=xy.imag.copy(), name=name, line=line)
        for time, name, colour in self._timeline.marks:
            x, y, _ = self._facts["com"][np.abs(self._time - time).argmin()]
            marker = {"color": colour, "size": 12, "symbol": "x"}
            figure.add_scatter(x=[x], y=[y], name=name, mode="markers", marker=marker)
        figure.update_xaxes(title="x [m]").update_yaxes(title="y [m]", scaleanchor="x")
        caption = "Where each sole bore weight, by the legs and the IMU. A slip does not show here."
        return Section("Footsteps from above", caption, figure, timed=False)

    def _outlines(self, side: int) -> Series:
        """Return one line [m] around each footprint of that side, with a NaN between two."""
        prints = [each for each in self._motion.footprints[-_EVENTS:] if each.side == side]
        xy = np.array([each.xy for each in prints], complex)
        corners = _sole_corners(self._motion, xy, np.array([each.yaw for each in prints]))
        breaks = np.full(len(prints), complex(np.nan, np.nan))
        return np.column_stack([corners, corners[:, 0], breaks]).astype(np.complex64).ravel()

    def _balance(self) -> Section:
        plot = TimePlot(self._timeline, "forward [mm]", "left [mm]", "trunk's tilt [deg]")
        least, most = _support_bounds(self._motion)
        paths = {key: _from_com(self._motion, self._facts[key]) for key in _PATHS}
        reach = _REACH * self._motion.leg_length
        for row, part in enumerate((np.real, np.imag), 1):
            plot.band(row, "support polygon", 1e3 * part(least), 1e3 * part(most))
            for key, (name, colour, dash) in _PATHS.items():
                plot.line(row, name, 1e3 * part(paths[key]), colour, dash)
                if (np.abs(part(paths[key])) > reach).any():
                    plot.figure.update_yaxes(range=[-1e3 * reach, 1e3 * reach], row=row)
        plot.line(3, "tilt", np.degrees(np.abs(self._facts["lean"])), _GREY)
        caption = (
            "From the point under the CoM, along the trunk's heading. The ZMP keeps to the grey "
            "support polygon. The DCM leaves it in each stride, and should keep to its plan."
        )
        return Section("ZMP and DCM", caption + self._no_plan, plot.figure)

    def _forces(self) -> Section:
        plot = TimePlot(self._timeline, "normal [N]", "tangential [N]", "sole's height [mm]")
        soles = self._facts["soles"]
        for name, sole, colour in zip(SIDES, soles.T, _FEET, strict=True):
            plot.line(1, name, sole["load"], colour)
            plot.line(2, name, np.abs(sole["shear"]), colour)
            plot.line(3, name, 1e3 * (sole["z"] - soles["z"].min(axis=1)), colour)
        caption = "Of the ground on each foot. Heights are over the lower sole."
        return Section("Foot forces", caption, plot.figure)

    def _joints(self) -> Section:
        titles = "left [mrad]", "right [mrad]", "to a limit [rad]", "of a speed limit [%]"
        plot = TimePlot(self._timeline, *titles)
        fastest = np.full(len(self._time), np.nan)  # [of its limit] among the targets
        joints = [joint for leg in self._motion.robot.body.legs for joint in leg.joints]
        for index, (name, joint) in enumerate(zip(self._motion.joint_names, joints, strict=True)):
            angle, target = self._facts["joints"][:, index], self._facts["targets"][:, index]
            side, place = divmod(index, 6)
            colour, dash = _COLOURS[place], ("solid", "dot")[side]
            plot.line(1 + side, name, 1e3 * (target - angle), colour)
            plot.line(3, name, np.minimum(angle - joint.lower, joint.upper - angle), colour, dash)
            speed = np.abs(np.diff(target) / np.diff(self._time))
            fastest[1:] = np.fmax(fastest[1:], speed / joint.max_speed)
        plot.line(4, "fastest target", 100.0 * fastest, _GREY)
        plot.figure.update_yaxes(rangemode="tozero")
        caption = (
            "Target minus angle in each leg, which holds the servos' lag and their sag under load; "
            "then how near the joints come to the URDF's limits."
        )
        return Section("Joint tracking and limits", caption, plot.figure)

    def _adaptations(self) -> Section:
        plot = TimePlot(self._timeline, "foothold moved [mm]", "landed later [ms]")
        steps = self._motion.adaptations
        time = np.array([step.time for step in steps])
        moved = np.array([step.moved for step in steps], complex)
        for row, name, values, colour in (
            (1, "forward", moved.real, _BLUE),
            (1, "left", moved.imag, _ORANGE),
            (2, "time", np.array([step.delayed for step in steps]), _GREY),
        ):
            plot.line(row, name, np.round(1e3 * values, 1), colour, time=time, mode="markers")
        caption = "How far each step's place and time changed while its foot was in the air."
        return Section("Step adaptations", caption + self._no_plan, plot.figure)

    def _state(self) -> Section:
        figure = TimePlot(self._timeline, "").figure
        states = self._motion.states[-_EVENTS:]
        if states:  # the last one lasts to the end
            states = [*states, (self._time[-1], states[-1][1])]
        figure.add_scatter(
            x=[time for time, _ in states],
            y=[html.escape(state.name[:20]) for _, state in states],
            line={"shape": "hv", "color": _BLUE},
            mode="lines",
            name="state",
        )
        if changes := self._motion.settings.changes[-_EVENTS:]:
            figure.add_scatter(
                x=[change.time for change in changes],
                y=["setting"] * len(changes),
                text=[html.escape(f"{key}: {new}"[:80]) for _, key, _, new in changes],
                marker={"color": _ORANGE, "symbol": "diamond"},
                mode="markers",
                name="a setting changes",
            )
        figure.update_yaxes(type="category")
        caption = "Their reasons are listed at the end." if states else "The bag holds none."
        return Section("State changes", caption, figure)

    def _timing(self) -> Section:
        plot = TimePlot(self._timeline, "latency [ms]", "between samples [ms]", "age [ms]")
        plot.line(1, "latency", 1e3 * self._facts["latency"], _BLUE)
        if len(self._loop.time):
            plot.line(1, "to the joints", 1e3 * self._loop.delays, _RED, time=self._loop.time)
        plot.line(2, "stamps", np.round(1e3 * np.diff(self._time, prepend=np.nan), 3), _GREY)
        plot.line(3, "plan", 1e3 * upper_edge(self._facts["plan_age"]), _SKY)
        sensors = {"joints": _BROWN, "IMU": _ORANGE, "left foot": _GREEN, "right foot": _PURPLE}
        for (name, colour), ages in zip(sensors.items(), self._facts["ages"].T, strict=True):
            plot.line(3, name, 1e3 * ages, colour)
        plot.figure.update_yaxes(rangemode="tozero")
        caption = (
            f"{self._loop} The plots show the time from a joint state's receipt to its command; "
            "between stamps; and the age of the plan, and of a reading that is missing or frozen."
        )
        return Section("Loop timing and sensor gaps", caption + self._no_plan, plot.figure)

    def _evidence(self) -> Section:
        plot = TimePlot(self._timeline, "level", row_height=300)
        for residual, colour in zip(self._residuals, _COLOURS, strict=True):
            plot.line(
                1,
                residual.signal,
                np.maximum(residual.level, _LEAST_LEVEL),
                colour,
                time=residual.time,
            )
        plot.figure.add_hline(y=1.0, line={"color": _GREY, "width": 1, "dash": "dash"})
        plot.figure.update_yaxes(type="log", dtick=1)
        caption = "Each cause's residual over its threshold. All stay below 1 in a nominal walk."
        return Section("Evidence", caption, plot.figure)


def _sole_corners(motion: Motion, xy: Series, yaw: Series) -> Series:
    """Return the four corners [m] of soles with those poses, along a new last axis."""
    corner = motion.robot.body.sole_corner
    offsets = (_CORNERS @ (corner.real, 1j * corner.imag)).astype(np.complex64)
    return xy[..., None] + np.exp(1j * yaw)[..., None] * offsets


def _from_com(motion: Motion, points: Series) -> Series:
    """Return points [m] of odom, one for each sample, as forward + i left of the CoM."""
    com = flat_part(motion.facts["com"]).astype(np.complex64)
    return (points - com) * np.exp(-1j * motion.yaw)


def _support_bounds(motion: Motion) -> tuple[Series, Series]:
    """Return the least and the greatest forward + i left [m] of the loaded soles, from the CoM."""
    corners = []
    for sole in motion.facts["soles"].T:
        loaded = sole["load"] > motion.robot.balance.contact_load * motion.weight
        in_odom = _sole_corners(motion, np.where(loaded, sole["xy"], np.nan), sole["yaw"])
        corners += [_from_com(motion, corner) for corner in in_odom.T]
    forward, left = [each.real for each in corners], [each.imag for each in corners]
    least = np.fmin.reduce(forward) + 1j * np.fmin.reduce(left)
    most = np.fmax.reduce(forward) + 1j * np.fmax.reduce(left)
    return least, most
