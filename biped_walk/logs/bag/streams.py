"""The second pass through a bag, which decodes the robot's messages topic by topic."""

import struct
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import zstandard

from biped_core.compute.record import dtype_of
from biped_core.errors import BagError, brief
from biped_core.messages import journal
from biped_core.messages.journal import Outlook, Tick
from biped_core.profile.schema import Profile
from biped_core.ros import cdr, topics
from biped_core.ros.controller_layouts import SampleReader
from biped_core.ros.sensor_layouts import (
    IMU_PLACES,
    WORDS,
    WRENCH_PLACES,
    JointReader,
    StampedReader,
)
from biped_walk.logs.bag.contents import Contents
from biped_walk.logs.bag.limits import JSON_VALUES, STARTS, Quota, json_values
from biped_walk.logs.bag.storage import Storage, unpacked
from biped_walk.logs.bag.table import Table

WORD = 8  # [bytes] of a double

_TASKS = (topics.GOAL, topics.FOOTSTEP_LIST, topics.JUMP, topics.HOP)
_EVENTS = (topics.JOY, topics.CMD_VEL, *_TASKS, topics.STATE)
_STAGE_OF = {topic: stage for stage, topic in topics.JOURNALS.items()}
_TICK_SIZE, _OUTLOOK_SIZE = dtype_of(Tick).itemsize, dtype_of(Outlook).itemsize

Handler = Callable[[int, bytes], None]  # takes a message's log time [ns] and its data


class Event(NamedTuple):
    """A user's command, or a change of state."""

    logged: float  # [s]
    role: str  # the topic's stock name
    kind: str
    data: bytes


class Hole(NamedTuple):
    """Entries that a journal lacks."""

    stage: str
    logged: float  # [s] when it went on
    ticks: int  # that the balancer's journal has before it


class Streams:
    """The messages that come with each tick are in tables, and the rare ones in lists.

    A row of a sensor is the stamp [s], and then its words of `Readings`. A row of `ticks` is the
    entry's number and a `Tick`. One of `outlooks` is the row of its tick and an `Outlook`.
    """

    def __init__(self, folder: Path, profile: Profile, quota: Quota) -> None:
        def table(name: str, width: int) -> Table:
            return Table(folder / name, width, quota)

        widths = [1 + part.stop - part.start for part in WORDS]
        self.sensors = [table(f"sensor_{k}", width) for k, width in enumerate(widths)]
        self.commands = table("commands", len(profile.joint_names))
        self.cycles = table("cycles", 3)  # of biped_controller: stamp [s], number and delay [s]
        self.ticks = table("ticks", 1 + _TICK_SIZE // WORD)
        self.outlooks = table("outlooks", 1 + _OUTLOOK_SIZE // WORD)
        self.journals = {stage: bytearray() for stage in topics.STAGES}  # their other entries
        self.states: list[tuple[int, str]] = []  # each after that many ticks
        self.settings: list[tuple[int, bytes]] = []  # likewise, the balancer's SETTINGS
        self._numbers = dict.fromkeys(topics.STAGES, 0)  # of each journal's latest entry
        self.holes: list[Hole] = []
        self.events: list[Event] = []
        self._joints = JointReader(profile.joint_names)
        self._samples = SampleReader(profile.joint_names)
        self._named_commands = JointReader(profile.joint_names)
        self._quota, self._starts = quota, 0

    def read(self, storage: Storage, contents: Contents, warnings: list[str]) -> None:
        """Read the bag."""
        handlers = {
            topic: self._handler(role, topic.kind) for topic, role in contents.roles.items()
        }
        corrupt: Counter[str] = Counter()
        for topic, logged, data in storage.messages("Reading", self._quota):
            if take := handlers.get(topic):
                try:
                    take(logged, unpacked(data, self._quota))
                except (struct.error, IndexError, OverflowError, zstandard.ZstdError):
                    corrupt[topic.name] += 1
        warnings += [
            f"{count} messages on {name} cannot be read" for name, count in corrupt.items()
        ]
        for table in (*self.sensors, self.commands, self.cycles, self.ticks, self.outlooks):
            table.finish()
        if len(self.sensors[0]) + len(self.ticks) < 2:
            if self._samples.problem:
                raise BagError(f"{topics.SAMPLES} in the bag {self._samples.problem}")
            absent = ", ".join(self._joints.absent)
            problem = f"lacks the joints {absent}; is --robot right?" if absent else "is empty"
            raise BagError("; ".join([f"{topics.JOINT_STATES} in the bag {problem}", *warnings]))

    def _handler(self, role: str, kind: str) -> Handler | None:
        if role == topics.JOINT_STATES:
            return self._sensor_handler(role, self._joints.read)
        if role == topics.IMU:
            return self._sensor_handler(role, StampedReader(IMU_PLACES).read)
        if role in topics.WRENCHES:
            return self._sensor_handler(role, StampedReader(WRENCH_PLACES).read)
        if role == topics.SAMPLES:
            return self._take_sample
        if role == topics.NAMED_COMMANDS:
            return self._take_named_command
        if role == topics.COMMANDS:
            return self._take_command
        if role in _STAGE_OF:
            return partial(self._take_entries, _STAGE_OF[role])
        if role in _EVENTS:
            return partial(self._take_event, role, kind)
        return None

    def _sensor_handler(self, role: str, read: cdr.Picker) -> Handler:
        table = self.sensors[topics.SENSORS.index(role)]
        add, pack = table.add, struct.Struct(f"{table.width}d").pack

        def take(logged: int, data: bytes) -> None:
            if values := read(data):
                add(logged, pack(cdr.seconds(cdr.stamp(data)), *values))

        return take

    def _take_sample(self, logged: int, data: bytes) -> None:
        if not (sample := self._samples.read(data)):
            raise IndexError("a sample of other joints")
        cycle, values = sample
        stamp = cdr.seconds(cycle.stamp)
        self.cycles.add(logged, journal.pack(stamp, cycle.number, cycle.delay))
        for table, part in zip(self.sensors, WORDS, strict=True):
            table.add(logged, journal.pack(stamp, *values[part.start - 1 : part.stop - 1]))

    def _take_named_command(self, logged: int, data: bytes) -> None:
        if not (values := self._named_commands.read(data)):
            raise IndexError("a command for other joints")
        self.commands.add(logged, journal.pack(*values[: self.commands.width]))

    def _take_event(self, role: str, kind: str, logged: int, data: bytes) -> None:
        self._quota.count_kept(len(data))
        self.events.append(Event(1e-9 * logged, role, kind, data))

    def _take_command(self, logged: int, data: bytes) -> None:
        _, row = cdr.multi_array(data, WORD)
        if len(row) != WORD * self.commands.width:
            raise IndexError("a command for other joints")
        little_endian = data[1] & 1  # in CDR's header
        self.commands.add(logged, row if little_endian else np.frombuffer(row).byteswap().tobytes())

    def _take_entries(self, stage: str, logged: int, data: bytes) -> None:
        label, batch = cdr.multi_array(data, 1)
        if label != journal.LABEL:
            raise BagError(f"the bag has a {brief(label)}; this release reads {journal.LABEL}")
        quota = self._quota
        for number, kind, payload in journal.entries(batch):
            quota.count_record()
            if kind == journal.START:
                self._starts += 1
                quota.check(STARTS, self._starts)
            if kind in (journal.START, journal.SETTINGS):
                quota.check(JSON_VALUES, json_values(payload))
            last = 0 if kind == journal.START else self._numbers[stage]
            if number <= last:
                continue  # a second copy
            if last and number > last + 1:
                quota.count_kept(0, objects=4)  # with its gap, in words and as JSON
                self.holes.append(Hole(stage, 1e-9 * logged, len(self.ticks)))
            self._numbers[stage] = number
            if kind == journal.SETTINGS and stage == topics.STAGES[-1]:
                quota.count_kept(len(payload), objects=json_values(payload))
                self.settings.append((len(self.ticks), payload))
            if kind == journal.TICK and len(payload) == _TICK_SIZE:
                self.ticks.add(logged, journal.pack(number) + payload)
            elif kind == journal.OUTLOOK and len(payload) == _OUTLOOK_SIZE:
                self.outlooks.add(logged, journal.pack(len(self.ticks) - 1) + payload)
            elif kind == journal.STATE:
                quota.count_kept(len(payload), objects=2)
                self.states.append((len(self.ticks), payload.decode(errors="replace")))
            else:
                entry = journal.entry(number, kind, payload)
                quota.count_kept(len(entry), objects=0)
                self.journals[stage] += entry
