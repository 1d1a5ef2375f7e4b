"""A bag as snapshots, and the clock that plays them."""

import math
import time
from bisect import bisect_right

import numpy as np
import pinocchio as pin

from biped_core.errors import BipedError
from biped_walk.logs.bag.reading import Recording
from biped_walk.logs.report.motion import reconstruct
from biped_walk.view.snapshot import FOOTPRINTS, TRAIL_TIME, Snapshot, pose
from gait_planner.overlay import POINTS, Foothold, Overlay

_TRAIL_STEP = 0.01  # [s] between two points of a trail
_AHEAD = 1.0  # [s] before its landing from which on a footstep is shown
_SLOWEST, _FASTEST = 0.01, 100.0  # [of real time]
_REST = 1.0  # [s] of wall time at the end, before it plays again


class Playback:
    """The moments of a recording. Where a sensor was missing, the robot keeps its last posture."""

    def __init__(self, recording: Recording, start: float = 0.0, speed: float = 1.0) -> None:
        motion = reconstruct(recording)
        self.profile, self.robot = recording.profile, motion.robot
        self.warnings = recording.warnings
        self.head = Playhead(float(motion.time[-1]), start, speed)
        self._time, self._facts, self._states = motion.time, motion.facts, motion.states
        known = [
            np.isfinite(motion.facts[key]).all(axis=1) for key in ("trunk", "angles", "joints")
        ]
        self._posed = np.flatnonzero(np.all(known, axis=0))  # the samples that can be drawn
        if not len(self._posed):
            raise BipedError("the bag has no moment with both the joints and the IMU to draw")
        prints = motion.footprints
        self._landings = [each.start for each in prints]
        self._soles = [Foothold(p.side, p.xy.real, p.xy.imag, p.z, p.yaw) for p in prints]

    def snapshot(self, now: float) -> Snapshot:
        """Return the moment at `now` [s]. The coming steps are those that the robot then took."""
        times = now - np.arange(0.0, TRAIL_TIME, _TRAIL_STEP)[::-1]
        rows = np.maximum(np.searchsorted(self._time, times, "right") - 1, 0)
        recent = self._facts[rows]
        xy = np.column_stack([recent[key] for key in POINTS])
        ground = np.broadcast_to(recent["soles"]["z"].min(axis=1)[:, None], xy.shape)
        trail = np.stack([xy.real, xy.imag, ground], axis=-1).astype(float)

        landed, due = (bisect_right(self._landings, at) for at in (now, now + _AHEAD))
        footprints = self._soles[max(landed - FOOTPRINTS, 0) : landed]
        soles = sorted({sole.side: sole for sole in footprints}.values())  # each side's last
        overlay = Overlay(soles, self._soles[landed:due], trail[-1])

        facts = self._facts[self._posed[max(bisect_right(self._posed, rows[-1]) - 1, 0)]]
        T_odom_trunk = pose(facts["trunk"], pin.rpy.rpyToMatrix(*facts["angles"].tolist()))
        told = bisect_right(self._states, now, key=lambda change: change[0])
        state = str(self._states[told - 1][1]) if told else ""
        return Snapshot(
            T_odom_trunk, facts["joints"].astype(float), overlay, footprints, trail, state
        )


class Playhead:
    """A time [s] in a bag, which follows the wall clock while it is `playing`, again and again."""

    def __init__(self, duration: float, start: float, speed: float) -> None:
        check_playing(start, speed, duration)
        self.time, self.speed, self.playing = start, speed, True
        self.duration, self._start = duration, start
        self._read, self._rested = time.monotonic(), 0.0

    def advance(self) -> float:
        """Move on by the time since the last call, and return the new time."""
        now = time.monotonic()
        passed, self._read = now - self._read, now
        if self.playing:
            self.time = min(self.time + self.speed * passed, self.duration)
            self._rested = self._rested + passed if self.time == self.duration else 0.0
            if self._rested > _REST:
                self.time = self._start
        return self.time

    def hold(self) -> None:
        """Let the time since the last call pass, without moving on."""
        self._read = time.monotonic()


def check_playing(start: float, speed: float, duration: float = math.inf) -> None:
    """Refuse a start [s] or a speed with which a bag of that duration [s] cannot be played."""
    if start > duration:
        raise BipedError(f"the start is {start:g} s, but the bag ends at {duration:.3f} s")
    if not start >= 0.0:
        raise BipedError(f"the start is {start:g} s; give 0 or more, from the bag's first sample")
    if not _SLOWEST <= speed <= _FASTEST:
        raise BipedError(f"the speed is {speed:g}; give one from {_SLOWEST:g} to {_FASTEST:g}")
