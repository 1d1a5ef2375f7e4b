"""What really happened in a simulation, and whether that passes as a walk."""

from dataclasses import dataclass

import numpy as np

from biped_core.compute.record import Floats, Points

TRACE_TICKS = 5  # of the simulator, between two rows

_STILL_TIME = 0.5  # [s] at the end of a walk in which nothing may move...
_STILL_SWAY = 0.005  # [m] ...by more than this
_FALLEN_UPRIGHTNESS = 0.7  # cosine of the trunk's tilt
_FALLEN_HEIGHT = 0.6  # of the CoM over the lower sole, as a share of the first


@dataclass(frozen=True)
class Trajectory:
    """The poses of one frame over time."""

    rows: Floats  # position, then the rotation matrix row by row

    @property
    def xy(self) -> Points:
        """Position seen from above [m]."""
        return self.rows[:, 0] + 1j * self.rows[:, 1]

    @property
    def z(self) -> Floats:
        """Height [m]."""
        return self.rows[:, 2]

    @property
    def yaw(self) -> Floats:
        """Heading [rad], without jumps."""
        return np.unwrap(np.arctan2(self.rows[:, 6], self.rows[:, 3]))

    @property
    def tilt(self) -> Floats:
        """Angle [rad] between its z axis and the vertical."""
        return np.arctan2(np.hypot(self.rows[:, 5], self.rows[:, 8]), self.rows[:, 11])

    def corners(self, size: tuple[float, float]) -> Floats:
        """Return the corners [m] of a rectangle in the frame's xy plane: time, corner, xyz."""
        local = np.array([(1, 1, 0), (-1, 1, 0), (-1, -1, 0), (1, -1, 0)]) * (*size, 0.0) / 2
        rotations = self.rows[:, 3:].reshape(-1, 3, 3)
        corners: Floats = self.rows[:, None, :3] + np.einsum("tij,cj->tci", rotations, local)
        return corners


class Trace:
    """Rows of `Simulator.truth`, by name."""

    def __init__(self, rows: list[Floats], sole_size: tuple[float, float]) -> None:
        table = np.array(rows)
        self.sole_size = sole_size
        self.time: Floats = table[:, 0]
        self.com: Points = table[:, 1] + 1j * table[:, 2]
        self.trunk = Trajectory(table[:, 4:16])
        self.soles = (Trajectory(table[:, 16:28]), Trajectory(table[:, 28:40]))
        self.joints: Floats = table[:, 40:]
        self.fell = any(has_fallen(row, rows[0]) for row in rows)

    @property
    def heading(self) -> Floats:
        """The mean yaw of the soles [rad]."""
        return (self.soles[0].yaw + self.soles[1].yaw) / 2

    @property
    def end_pose(self) -> tuple[float, float, float]:
        """x, y [m] and yaw [rad] of the midpoint of the soles, at the end."""
        middle = (self.soles[0].xy[-1] + self.soles[1].xy[-1]) / 2
        return float(middle.real), float(middle.imag), float(self.heading[-1])

    @property
    def distance(self) -> float:
        """Length [m] of the CoM's path, sampled once a second to leave out its sway."""
        seconds = np.append(np.arange(0.0, self.time[-1]), self.time[-1])
        return float(np.abs(np.diff(np.interp(seconds, self.time, self.com))).sum())

    def velocity(self, start: float, end: float) -> tuple[float, float, float]:
        """Return the mean forward, leftward and turning speed of the CoM between two times [s].

        The mean is tapered at both ends, so that it does not depend on the phase of the sway.
        """
        inside = (start <= self.time) & (self.time <= end)
        time, heading = self.time[inside], self.heading[inside]
        linear = np.gradient(self.com[inside], time) * np.exp(-1j * heading)
        weights = np.hanning(len(time))
        mean = np.average(linear, weights=weights)
        turn = np.average(np.gradient(heading, time), weights=weights)
        return float(mean.real), float(mean.imag), float(turn)

    def sway(self, start: float) -> float:
        """Return how far [m] the CoM or a sole still moves after `start` [s]."""
        after = self.time >= start
        paths = [self.com, *(sole.xy for sole in self.soles), *(sole.z for sole in self.soles)]
        return max(float(np.hypot(np.ptp(p[after].real), np.ptp(p[after].imag))) for p in paths)

    def foot_gap(self) -> float:
        """Return the least gap [m] between the soles seen from above; below 0 they overlapped.

        Two rectangles are apart when the direction of one of their edges separates them.
        """
        left, right = (sole.corners(self.sole_size) @ (1, 1j, 0) for sole in self.soles)
        gaps = []
        for sole in self.soles:
            for turn in (1, 1j, -1, -1j):
                to_axis = (turn * np.exp(-1j * sole.yaw))[:, None]
                gaps.append((left * to_axis).real.min(axis=1) - (right * to_axis).real.max(axis=1))
        return float(np.max(gaps, axis=0).min())

    def failures(self) -> list[str]:
        """Return what keeps the motion from being a walk that ends standing still."""
        if self.fell:
            return [f"fell at {self.time[-1]:.2f} s"]
        failures = []
        if (gap := self.foot_gap()) < 0.0:
            failures.append(f"the soles overlapped by {-gap * 1000:.0f} mm")
        if (sway := self.sway(self.time[-1] - _STILL_TIME)) > _STILL_SWAY:
            failures.append(f"still moving by {sway * 1000:.0f} mm at the end")
        return failures


def has_fallen(row: Floats, first: Floats) -> bool:
    """Return whether a row of `Simulator.truth` shows the trunk tipped over, or the CoM down."""
    height, standing = (state[3] - min(state[18], state[30]) for state in (row, first))
    return not (row[15] > _FALLEN_UPRIGHTNESS and height > _FALLEN_HEIGHT * standing)
