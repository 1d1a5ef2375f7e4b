"""Fit a recorded calibration again, from the bag's readings and the commands that were sent."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from balance_controller.calibration.fit import Fit
from balance_controller.calibration.sampling import DURATION, ROW_TIME, Samples, take_sample
from balance_controller.sensing.health import start_sensing
from balance_controller.sensing.screen import screen
from balance_controller.supervision.clock import SensorClock
from balance_controller.supervision.supervisor import Supervisor
from biped_core.compute.jit import compiled
from biped_core.compute.record import as_words
from biped_core.errors import BagError
from biped_core.messages import journal
from biped_core.messages.readings import Readings
from biped_core.model.robot import Robot, build_robot
from biped_core.profile.figures import Figure
from biped_core.profile.schema import Profile
from biped_core.ros import topics
from biped_walk.logs.bag.reading import Recording

_WARM_UP = 0.5  # [s] of the screens' filters, before the first sample
_NOTE = 2 + 12  # numbers in a SAMPLED


def fit_recording(recording: Recording) -> tuple[Profile, tuple[Figure, ...]]:
    """Return the profile that was in force in the bag's last whole calibration, and the figures."""
    number, (first, last, *zeros) = _last_calibration(recording)
    samples = recording.samples
    ticked = np.flatnonzero(samples.ticked)
    before = ticked[recording.streams.ticks.columns(0)[samples.ticks[ticked]] < number]
    end = float(samples.time[before[-1]]) if len(before) else -np.inf
    # The stamps run on through a gap, for which the balancer's clock may have stood still.
    wanted = before[samples.time[before] > end - 2.0 * DURATION]
    profile = recording.settings.profile_at(end)
    robot, supervisor, taken = build_robot(profile), Supervisor.zeros(), Samples.zeros()
    readings, clock = Readings.zeros(), SensorClock(robot.safety)
    start_sensing(robot, supervisor.sensing)
    np.asarray(supervisor.sensing.offsets).view(np.float64)[:] = zeros
    for tick in _ticks(recording, wanted):
        if first - _WARM_UP <= tick["now"] <= last:
            as_words(readings)[:] = np.frombuffer(tick["readings"].tobytes())
            if (dt := clock.advance(float(readings.time))) is not None:
                supervisor.dt, supervisor.targets.sent = dt, tick["targets"]
                supervisor.sensing.closed_loop = bool(tick["now"] >= first)
                _screen(robot, readings, clock.gap, supervisor)
                if tick["now"] >= first:
                    take_sample(robot, supervisor, taken)
    if not DURATION - 0.5 * ROW_TIME < taken.time < DURATION + ROW_TIME:
        raise BagError(
            f"the bag holds {taken.time:.1f} s of a calibration's {DURATION:g} s; record another"
        )
    return profile, Fit(robot, taken).finish()


def _last_calibration(recording: Recording) -> tuple[int, tuple[float, ...]]:
    """Return the number and the payload of the balancer's last SAMPLED."""
    entries = journal.entries(bytes(recording.streams.journals[topics.STAGES[-1]]))
    found = [each for each in entries if each.kind == journal.SAMPLED]
    if not found or len(journal.unpack(found[-1].payload)) != _NOTE:
        raise BagError(
            "the bag holds no whole calibration; record one with --record, or Walker's record"
        )
    return found[-1].number, journal.unpack(found[-1].payload)


def _ticks(recording: Recording, wanted: Any) -> Iterator[Any]:
    """Yield the `Tick` of each of the samples whose places are `wanted`."""
    for part, block in recording.samples.blocks():
        yield from block[wanted[(part.start <= wanted) & (wanted < part.stop)] - part.start]


@compiled
def _screen(robot: Robot, raw: Readings, gap: float, supervisor: Supervisor) -> None:
    screen(robot, raw, supervisor.dt, gap, supervisor.sensing)
