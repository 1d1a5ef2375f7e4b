"""The robot's motion in a recording, and what the controller made of it."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from balance_controller.sensing.health import start_sensing
from biped_core.compute.record import Floats, dtype_of
from biped_core.geometry.spatial import GRAVITY
from biped_core.messages.journal import Outlook
from biped_core.messages.state import State
from biped_core.model.body import LEFT
from biped_core.model.robot import Robot, build_robot
from biped_walk.logs.bag.reading import Recording
from biped_walk.logs.bag.samples import sent_targets
from biped_walk.logs.bag.setting_changes import SettingsHistory
from biped_walk.logs.report.hindsight import Batch, Facts, look_back
from biped_walk.logs.report.series import Series, flat_part
from biped_walk.logs.report.steps import Adaptation, Footprint, find_adaptations, find_footprints
from biped_walk.terminal import progress_bar

_HELD = 0.03  # [s] from an outlook, in which the plan counts as known
_BALANCING = ("standing", "walking", "stopping")


@dataclass(frozen=True)
class Motion:
    """Poses are in an odom that is made from the sensors alone."""

    robot: Robot  # with the settings under which it last balanced
    settings: SettingsHistory
    joint_names: tuple[str, ...]
    time: Floats  # [s] of each sample; it never goes back
    ticked: Series  # whether the balancer's journal has each sample
    facts: Any  # an array of `Facts` for them, in single precision: facts["soles"]["load"]
    states: list[tuple[float, State]]  # each with the time [s] at which it began
    footprints: list[Footprint]
    adaptations: list[Adaptation]

    @property
    def yaw(self) -> Series:
        """The trunk's heading [rad] at each sample."""
        return self.facts["angles"][:, 2]

    @property
    def leg_length(self) -> float:
        """L [m], the unit of every length that judges the walk."""
        return float(self.robot.body.legs[LEFT].length)

    @property
    def weight(self) -> float:
        """That of the robot's model [N]."""
        return float(self.robot.body.mass * GRAVITY)

    @cached_property
    def loads(self) -> Series:
        """The share of that weight on each sole at each sample; 0 where it is unknown."""
        return np.maximum(np.nan_to_num(self.facts["soles"]["load"]), 0.0) / self.weight


def reconstruct(recording: Recording) -> Motion:
    """Work out the motion."""
    time, states = recording.samples.time, recording.states
    ends = [end for (_, state), (end, _) in pairwise(states) if state.name in _BALANCING]
    to_the_end = not ends or states[-1][1].name in _BALANCING
    robot = build_robot(recording.settings.profile_at(np.inf if to_the_end else ends[-1]))
    facts = _look_back(robot, recording)
    places, outlooks = _outlooks(recording)
    if len(places):
        _add_outlooks(time, facts, places, outlooks)
    return Motion(
        robot=robot,
        settings=recording.settings,
        joint_names=recording.profile.joint_names,
        time=time,
        ticked=recording.samples.ticked,
        facts=facts,
        states=recording.states,
        footprints=find_footprints(robot, time, facts),
        adaptations=find_adaptations(time[places], outlooks),
    )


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
            ours["targets"] = sent_targets(block)
            ours["plan_age"], ours["latency"] = block["plan_age"], block["latency"]
            look_back(robot, batch)
            with np.errstate(over="ignore"):
                facts[part].view(np.float32)[:] = ours.view(np.float64)
            bar.update(count)
    return facts


def _outlooks(recording: Recording) -> tuple[Series, Any]:
    """Return the sample of each outlook in the journal, and an array of those `Outlook`."""
    rows = recording.streams.outlooks.columns(slice(None))
    rows = rows[rows[:, 0] >= 0]  # else the bag lacks its tick
    places = np.flatnonzero(recording.samples.ticked)[rows[:, 0].astype(int)]
    return places, rows[:, 1:].copy().view(dtype_of(Outlook))[:, 0]


def _add_outlooks(time: Floats, facts: Any, places: Series, outlooks: Any) -> None:
    """Put the plan, and the DCM as the controller saw it, into odom."""
    trunk = flat_part(facts["trunk"][places])
    heading = np.exp(1j * facts["angles"][places, 2])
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
