"""Journals for a bag that has none: those of nodes that answer each other at once.

The user's commands are placed by when they were recorded, so such a replay is only near the truth.
"""

import itertools
from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np
from rosbags.serde import SerdeError

from biped_core.errors import CommandError
from biped_core.messages import journal
from biped_core.messages.journal import Entry
from biped_core.messages.provenance import journal_start
from biped_core.ros import topics
from biped_walk.logs.bag.message_types import message_types
from biped_walk.logs.bag.reading import Recording
from biped_walk.logs.bag.streams import Event
from biped_walk.logs.bag.table import Indices
from gait_planner.planner import DEFAULT_METHOD
from step_planner.messages import goal_pose

_PLAN, _COMMAND, _TICK, _ESTIMATE, _PROGRESS = range(5)  # what happens for each sample, in order
_PHASES = 5

_Commands = dict[int, list[tuple[int, bytes]]]  # the kind and the payload of each, by its sample


def tick_numbers(count: int) -> Indices:
    """Return the number of each sample's tick."""
    return np.array([_number(sample, _TICK) for sample in range(count)])


def first_commanded(recording: Recording) -> int:
    """Return the sample that got the first command, at which the robot is taken to be enabled."""
    commands = recording.streams.commands
    if not len(commands):
        return 0
    return max(int(np.searchsorted(recording.samples.logged, commands.logged[0], "right")) - 1, 0)


def lock_step_journals(recording: Recording) -> list[Iterable[Entry]]:
    """Return the entries of each stage."""
    payload = journal_start(recording.profile, method=DEFAULT_METHOD, sway=False)
    start = Entry(_number(-1, _PLAN), journal.START, payload)
    count, commands = len(recording.samples), _commands(recording)
    journals = (
        _teleop(commands),
        _steps(count, commands),
        _gait(count),
        _balance(count, first_commanded(recording)),
    )
    return [itertools.chain([start], entries) for entries in journals]


def _teleop(commands: _Commands) -> Iterator[Entry]:
    for sample in sorted(commands):
        for kind, payload in commands[sample]:
            if kind == journal.JOY:
                yield Entry(_number(sample, _COMMAND), kind, payload)


def _steps(count: int, commands: _Commands) -> Iterator[Entry]:
    for sample in range(count):
        number = _number(sample, _COMMAND)
        for kind, payload in commands.get(sample, ()):
            if kind == journal.JOY:
                yield Entry(number, journal.PAD, journal.pack(number))
            else:
                yield Entry(number, kind, payload)
        taken = journal.pack(_number(sample, _ESTIMATE), False)
        yield Entry(_number(sample, _PROGRESS), journal.PROGRESS, taken)


def _gait(count: int) -> Iterator[Entry]:
    for sample in range(count):
        taken = journal.pack(_number(sample, _TICK), _number_before(sample, _PROGRESS))
        yield Entry(_number(sample, _ESTIMATE), journal.ESTIMATE, taken)


def _balance(count: int, enabled_at: int) -> Iterator[Entry]:
    for sample in range(count):
        number = _number(sample, _PLAN)
        if sample == enabled_at:
            yield Entry(number, journal.ENABLE, journal.pack(True))
        yield Entry(number, journal.PLAN, journal.pack(_number_before(sample, _ESTIMATE)))


def _number(sample: int, phase: int) -> int:
    return _PHASES * (sample + 1) + phase


def _number_before(sample: int, phase: int) -> int:
    """Return that of the sample before, or 0, which names no entry."""
    return _number(sample - 1, phase) if sample else 0


def _commands(recording: Recording) -> _Commands:
    commands: _Commands = {}
    for event in recording.streams.events:
        sample = int(np.searchsorted(recording.samples.logged, event.logged))
        with suppress(SerdeError, CommandError):
            commands.setdefault(sample, []).extend(_entries(event))
    return commands


def _entries(event: Event) -> Iterator[tuple[int, bytes]]:
    """Yield the kind and the payload that a node would have noted for a message."""
    message = message_types().deserialize_cdr(event.data, event.kind)
    if event.role == topics.JOY:
        yield journal.JOY, journal.pack(len(message.axes), *message.axes, *message.buttons)
    elif event.role == topics.CMD_VEL:
        twist = getattr(message, "twist", message)
        yield journal.VELOCITY, journal.pack(twist.linear.x, twist.linear.y, twist.angular.z)
    elif event.role == topics.GOAL:
        yield journal.GOAL, journal.pack(*goal_pose(message))
    elif event.role == topics.FOOTSTEP_LIST:
        yield journal.LIST, journal.pack(*message.data)
    elif event.role == topics.JUMP:
        yield journal.JUMP, journal.pack(message.data)
    elif event.role == topics.HOP:
        yield journal.HOP, journal.pack(*message.data)
