"""One moment of a walk, as every kind of view draws it."""

import time
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from biped_core.compute.record import Floats
from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import Plan
from biped_core.model.robot import Robot
from gait_planner.overlay import POINTS, Foothold, Overlay, read_overlay

TRAIL_TIME = 4.0  # [s] for which the ZMP and the DCM leave a line
FOOTPRINTS = 60  # that are kept
_REDRAW_PERIOD = 0.02  # [s] as often as `odom` comes


class Snapshot(NamedTuple):
    """Poses and points are in odom."""

    T_odom_trunk: Floats  # 4 x 4
    angles: Floats  # [rad] in command order
    overlay: Overlay
    footprints: list[Foothold]  # oldest first
    trail: Floats  # `overlay.points` over the last seconds, oldest first
    state: str = ""


class Track:
    """Gathers what a running controller leaves behind it."""

    def __init__(self, robot: Robot, trail_time: float = TRAIL_TIME) -> None:
        self._omega, self._trail_time = float(robot.masses.omega), trail_time
        self._overlay = Overlay([], [], np.full((len(POINTS), 3), np.nan))
        self._footprints: deque[Foothold] = deque(maxlen=FOOTPRINTS)
        self._trail: deque[tuple[float, Floats]] = deque()
        self._landed = [np.nan, np.nan]  # `Plan.landed` of each side's last footprint

    def add(self, estimate: Estimate, plan: Plan) -> None:
        """Take the newest estimate and plan. A plan says nothing of the time before it."""
        if not (estimate.playing and plan.piece_count and plan.time <= estimate.time):
            return
        now, overlay = estimate.time, read_overlay(estimate, plan, self._omega)
        for side, sole in enumerate(overlay.soles):
            if plan.landed[side] != self._landed[side]:
                self._landed[side] = plan.landed[side]
                self._footprints.append(sole)
        while self._trail and not 0.0 <= now - self._trail[0][0] <= self._trail_time:
            self._trail.popleft()
        self._trail.append((now, overlay.points))
        self._overlay = overlay

    def snapshot(self, T_odom_trunk: Floats, angles: Floats, state: str = "") -> Snapshot:
        """Return the present moment, with the robot in that posture."""
        trail = np.array([points for _, points in self._trail]).reshape(-1, len(POINTS), 3)
        return Snapshot(T_odom_trunk, angles, self._overlay, list(self._footprints), trail, state)


def redraws() -> Iterator[None]:
    """Yield whenever a view should be drawn, for ever. Those that are too late are left out."""
    while True:
        yield
        time.sleep(_REDRAW_PERIOD - time.monotonic() % _REDRAW_PERIOD)


def pose(position: Floats, rotation: Floats) -> Floats:
    """Return the 4 x 4 matrix of a position and a rotation matrix."""
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = rotation, position
    return matrix


def outline(sole: Foothold, size: tuple[float, float]) -> Floats:
    """Return the four corners [m] of a sole of that length and width."""
    corners = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]) / 2
    xy = (corners.real * size[0] + 1j * corners.imag * size[1]) * np.exp(1j * sole.yaw)
    return np.column_stack([sole.x + xy.real, sole.y + xy.imag, np.full(4, sole.z)])
