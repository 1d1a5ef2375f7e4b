"""The robot's motion in a recording, and what the controller made of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from balance_controller.sensing import start_sensing
from biped_core.journal import Outlook
from biped_core.record import Floats, dtype_of
from biped_core.robot import Robot, build_robot
from biped_walk.bag.reading import Recording
from biped_walk.progress import progress_bar
from biped_walk.report.hindsight import Batch, Facts, look_back
from biped_walk.report.steps import Adaptation, Footprint, find_adaptations, find_footprints

_HELD = 0.03  # [s] from an outlook, in which the plan counts as known


@dataclass(frozen=True)
class Motion:
    """Poses are in an odom that is made from the sensors alone."""

    robot: Robot
    time: Floats  # [s] of each sample; it never goes back
    facts: Any  # an array of `Facts` for them, in single precision: facts["soles"]["load"]
    footprints: list[Footprint]
    adaptations: list[Adaptation]


def reconstruct(recording: Recording) -> Motion:
    """Work out the motion."""
    robot, time = build_robot(recording.profile), recording.samples.time
    facts = _look_back(robot, recording)
    rows = recording.streams.outlooks.columns(slice(None))
    ticked = np.flatnonzero(recording.samples.ticks >= 0)
    rows = rows[rows[:, 0] >= 0]
    places, outlooks = ticked[rows[:, 0].astype(int)], rows[:, 1:].copy().view(dtype_of(Outlook))
    if len(places):
        _add_outlooks(time, facts, places, outlooks[:, 0])
    adaptations = find_adaptations(time[places], outlooks[:, 0])
    return Motion(robot, time, facts, find_footprints(robot, time, facts), adaptations)


def _look_back(robot: Robot, recording: Recording) -> Any:
    samples, batch = recording.samples, Batch.zeros()
    facts = np.empty(len(samples), _single(dtype_of(Facts)))
    steps = np.diff(samples.time, prepend=0.0)
    start_sensing(robot, batch.sensing)
    with progress_bar("Measuring", len(samples), " samples") as bar:
        for part, block in samples.blocks():
            batch.count = count = len(block)
            batch.readings[:count], batch.steps[:count] = block["readings"], steps[part]
            ours: Any = batch.facts[:count]
            ours.view(np.float64)[:] = np.nan
            ours["targets"] = np.where(block["sent"][:, None] == 1.0, block["targets"], np.nan)
            ours["plan_age"], ours["latency"] = block["plan_age"], block["latency"]
            look_back(robot, batch)
            with np.errstate(over="ignore"):
                facts[part].view(np.float32)[:] = ours.view(np.float64)
            bar.update(count)
    return facts


def _add_outlooks(time: Floats, facts: Any, places: Any, outlooks: Any) -> None:
    """Put the plan, and the DCM as the controller saw it, into odom."""
    trunk, heading = facts["trunk"][places, :2] @ (1, 1j), np.exp(1j * facts["angles"][places, 2])
    last = np.searchsorted(time[places], time, "right") - 1
    known = (last >= 0) & (time - time[places][last] < _HELD)
    for key in ("dcm", "planned_dcm", "planned_zmp"):
        facts[key][known] = np.interp(time[known], time[places], trunk + heading * outlooks[key])
    facts["planned_load"][known] = outlooks["planned_load"][last[known]]


def _single(kind: np.dtype[Any]) -> np.dtype[Any]:
    """Return the layout with every number in single precision."""
    if kind.subdtype:
        return np.dtype((_single(kind.base), kind.shape))
    if kind.names:
        return np.dtype([(name, _single(kind[name])) for name in kind.names])
    return np.dtype(np.complex64 if kind.kind == "c" else np.float32)
