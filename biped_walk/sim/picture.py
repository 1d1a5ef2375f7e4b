"""A picture of a walk: footsteps, ZMP and DCM from above, and against the plan over time."""

import tempfile
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from biped_core.compute.record import Points
from biped_core.errors import BipedError
from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import Plan
from biped_core.model.robot import Robot
from biped_walk.sim.trace import Trace
from gait_planner.overlay import read_overlay

_ZMP, _DCM, _SOLES = "tab:orange", "tab:blue", ("tab:green", "tab:purple")
_RESTING = 0.02  # [m/s] below which a sole is drawn as a footstep


class Signals:
    """The controller's own view of a walk, gathered for the picture."""

    def __init__(self, robot: Robot) -> None:
        self._omega = robot.masses.omega
        self.start = 0.0  # [s] the controller's time at the first row of the trace
        self.rows: list[tuple[complex, ...]] = []

    def add(self, estimate: Estimate, plan: Plan) -> None:
        """Keep the time, ZMP, planned ZMP, DCM and planned DCM, in odom."""
        zmp, dcm, zmp_plan, dcm_plan = read_overlay(estimate, plan, self._omega).points @ (1, 1j, 0)
        self.rows.append((estimate.time - self.start, zmp, zmp_plan, dcm, dcm_plan))


def draw_walk(trace: Trace, signals: Signals, title: str, path: Path) -> None:
    """Save the picture. The soles are the simulator's truth, and the lines the controller's."""
    time, zmp, zmp_plan, dcm, dcm_plan = np.array(signals.rows).T
    time = time.real
    figure = Figure(figsize=(12, 10), layout="constrained")
    panels = figure.subplot_mosaic("A;B;C;D", height_ratios=[3.5, 1, 1, 1])
    above, along, across, heights = panels.values()
    _draw_footsteps(above, trace)
    above.plot(zmp.real, zmp.imag, _ZMP, linewidth=0.7, label="ZMP")
    above.plot(dcm.real, dcm.imag, _DCM, linewidth=1.4, label="DCM")
    above.set(xlabel="x [m]", ylabel="y [m]")
    above.set_title(title, parse_math=False)
    above.set_aspect("equal", adjustable="datalim")
    above.legend()

    to_heading = np.exp(-1j * np.interp(time, trace.time - trace.time[0], trace.heading))
    for axes, turn, name in ((along, 1, "forward"), (across, -1j, "left")):
        for error, colour, width in ((zmp - zmp_plan, _ZMP, 0.6), (dcm - dcm_plan, _DCM, 1.4)):
            axes.plot(time, 1000 * (error * to_heading * turn).real, colour, linewidth=width)
        axes.set_ylabel(f"off the plan,\n{name} [mm]")
    for sole, colour in zip(trace.soles, _SOLES, strict=True):
        heights.plot(trace.time - trace.time[0], 1000 * sole.z, colour, linewidth=1.0)
    heights.set(xlabel="time [s]", ylabel="height of\nthe soles [mm]")
    for axes in (along, across, heights):
        axes.set_xlim(0.0, max(time[-1], 1.0))
        axes.grid(alpha=0.3)
    figure.savefig(path)


def check_picture(path: Path, suffixes: tuple[str, ...] = (".png", ".svg", ".pdf")) -> None:
    """Refuse, before a long run, a path at which its picture could not be saved."""
    if path.suffix.lower() not in suffixes:
        raise BipedError(f"the picture {path} must end in {', '.join(suffixes)}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab") if path.exists() else tempfile.TemporaryFile(dir=path.parent):
            pass
    except OSError as error:
        raise BipedError(f"cannot write the picture {path}: {error.strerror}") from None


def _draw_footsteps(axes: Axes, trace: Trace) -> None:
    for sole, colour, side in zip(trace.soles, _SOLES, ("left", "right"), strict=True):
        speed = np.linalg.norm(np.gradient(sole.rows[:, :3], trace.time, axis=0), axis=1)
        drawn: Points | None = None
        for outline in sole.corners(trace.sole_size)[speed < _RESTING] @ (1, 1j, 0):
            if drawn is None or np.abs(outline - drawn).max() > 0.02:
                label = f"{side} sole" if drawn is None else None
                axes.fill(outline.real, outline.imag, colour, alpha=0.25, label=label)
                drawn = outline
