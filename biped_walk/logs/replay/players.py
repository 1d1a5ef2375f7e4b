"""The four stages, each driven by its journal as its node once drove it.

A journal names each record that its stage took from another. To have that record, the other stage
is played up to the entry that made it.
"""

import json
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, Generic, TypeVar

from balance_controller.balancer import Balancer
from biped_core.compute.record import Floats, Record, as_words
from biped_core.errors import BagError, CommandError, brief
from biped_core.messages import journal
from biped_core.messages.commands import PadCommand
from biped_core.messages.estimate import Estimate
from biped_core.messages.footsteps import Footsteps, Progress
from biped_core.messages.journal import Entry
from biped_core.messages.plan import Plan
from biped_core.messages.readings import Readings
from biped_core.model.robot import build_robot
from biped_core.model.tuning import Tuning
from biped_core.parts import PARTS
from biped_core.profile.changes import Changes, with_changes
from biped_core.profile.registry import plugin_names
from biped_core.profile.schema import Profile
from gait_planner.planner import GaitPlanner
from joystick_teleop.mapping import PadReader
from step_planner.messages import asked_hops, listed_rows
from step_planner.planner import StepPlanner

Kind = TypeVar("Kind", bound=Record)
ProfileFor = Callable[[dict[str, Any]], Profile]

_KEPT = 20_000  # records that wait for a stage that has died
_VETO = "a veto"  # a journal holds only that there was one, and its words change no command


class Player(ABC):
    """Plays one journal."""

    def __init__(self, entries: Iterable[Entry], profile_for: ProfileFor, wires: "Wires") -> None:
        self.wires = wires
        self.number = 0  # of the entry that was played last
        self.lacking = False  # an entry that it does not have was asked for
        self._entries, self._profile_for = iter(entries), profile_for
        self._next = next(self._entries, None)

    @property
    def ended(self) -> bool:
        """Whether every entry has been played."""
        return self._next is None

    def play_to(self, number: float) -> None:
        """Play every entry up to that one."""
        while (entry := self._next) and entry.number <= number:
            self.number = entry.number
            self._next = next(self._entries, None)
            if entry.kind == journal.START:
                start = json.loads(entry.payload)
                try:
                    self._start(self._profile_for(start["profile"]), **start["options"])
                except CommandError as error:  # another stage's player would take it for a refusal
                    raise BagError(f"the bag cannot be replayed: {error}") from None
            elif entry.kind == journal.SETTINGS:
                self._configure(*journal.unpack_settings(entry.payload))
            else:
                with suppress(CommandError):  # it was refused then, too
                    self._play(entry.kind, entry.payload)

    @abstractmethod
    def _start(self, profile: Profile, **options: Any) -> None: ...

    @abstractmethod
    def _configure(self, changes: Changes, anew: bool) -> None: ...

    @abstractmethod
    def _play(self, kind: int, payload: bytes) -> None: ...


class Wire(Generic[Kind]):
    """Carries one kind of record from the stage that is its `source`."""

    source: Player

    def __init__(self, kind: type[Kind]) -> None:
        self.record = kind.zeros()
        self._words = as_words(self.record)
        self._serial = 0.0  # that was asked for last
        self._sent: deque[tuple[int, Floats]] = deque(maxlen=_KEPT)

    def send(self, record: Kind) -> None:
        """Keep a copy of what the source has just made."""
        self._sent.append((self.source.number, as_words(record).copy()))

    def take(self, serial: float) -> bool:
        """Make `record` the newest as of that entry, and return whether it is one to act on."""
        fresh = serial == self._serial  # a stage may send the same record again
        self._serial = serial
        self.source.play_to(serial)
        self.source.lacking |= serial > self.source.number
        while self._sent and self._sent[0][0] <= serial:
            _, self._words[:] = self._sent.popleft()
            fresh = True
        return fresh


class Wires:
    """The records between the stages."""

    def __init__(self) -> None:
        self.pad, self.footsteps = Wire(PadCommand), Wire(Footsteps)
        self.progress, self.plan, self.estimate = Wire(Progress), Wire(Plan), Wire(Estimate)
        self.limits = Wire(Progress)  # at a start and with new settings; only a `Walker` takes it


class TeleopPlayer(Player):
    """`joystick_teleop`."""

    def _start(self, profile: Profile, **_: Any) -> None:
        self._profile, self._reader = profile, PadReader(profile.gamepad)

    def _configure(self, changes: Changes, anew: bool) -> None:
        self._reader.set_settings(with_changes(self._profile, changes).gamepad)

    def _play(self, kind: int, payload: bytes) -> None:
        if kind == journal.REMINDER:
            self.wires.pad.send(self._reader.reminder())
            return
        count, *values = journal.unpack(payload)
        axes, buttons = values[: int(count)], [int(value) for value in values[int(count) :]]
        self.wires.pad.send(self._reader.read(axes, buttons)[0])


class StepPlayer(Player):
    """`step_planner`."""

    def _start(self, profile: Profile, **_: Any) -> None:
        self._tuning = Tuning(profile, build_robot(profile))
        self._planner = StepPlanner(self._tuning.robot)
        self.wires.footsteps.send(self._planner.footsteps)

    def _configure(self, changes: Changes, anew: bool) -> None:
        self._tuning.take_at_once(changes)
        self._planner.set_robot(self._tuning.robot)

    def _play(self, kind: int, payload: bytes) -> None:
        planner, wires, values = self._planner, self.wires, journal.unpack(payload)
        if kind == journal.PROGRESS and wires.progress.take(values[0]):
            planner.veto = _VETO if values[1] else ""
            planner.update(wires.progress.record)
            wires.footsteps.send(planner.footsteps)
        elif kind == journal.PAD and wires.pad.take(values[0]):
            planner.set_pad(wires.pad.record)
        elif kind == journal.VELOCITY:
            timeout = self._tuning.profile.steps.command_timeout
            planner.set_velocity(values[0], values[1], values[2], timeout)
        elif kind == journal.LASTING_VELOCITY:
            planner.set_velocity(values[0], values[1], values[2])
        elif kind == journal.GOAL:
            planner.walk_to(*values)
        elif kind == journal.LIST:
            planner.follow_rows(listed_rows(values))
        elif kind == journal.STEP_OFF_LIST:
            planner.follow_rows(listed_rows(values[1:]), bool(values[0]))
        elif kind == journal.JUMP:
            planner.jump(*values)
        elif kind == journal.HOP:
            planner.hop(*asked_hops(values))
        elif kind == journal.CALIBRATE:
            planner.calibrate()
        elif kind == journal.REFUSAL:
            planner.next_id()
        elif kind == journal.DROP:
            planner.drop_commands()
        elif kind == journal.LIMITS and wires.limits.take(values[0]):
            planner.set_limits(wires.limits.record.limits)
        elif kind == journal.FAIL:
            planner.set_failure(payload.decode(errors="replace"))


class GaitPlayer(Player):
    """`gait_planner`."""

    def _start(self, profile: Profile, **options: Any) -> None:
        self._planner = GaitPlanner(profile, build_robot(profile), options["method"])
        self.wires.plan.send(self._planner.plan)
        self.wires.limits.send(self._planner.progress)

    def _configure(self, changes: Changes, anew: bool) -> None:
        self._planner.change(self._planner.prepare(changes))
        self.wires.limits.send(self._planner.progress)

    def _play(self, kind: int, payload: bytes) -> None:
        planner, wires = self._planner, self.wires
        estimate, footsteps = journal.unpack(payload)  # their serials; 0 for no footsteps yet
        if wires.estimate.take(estimate):
            wires.footsteps.take(footsteps)
            known = wires.footsteps.record if footsteps else Footsteps.zeros()
            if planner.update(wires.estimate.record, known):
                wires.plan.send(planner.plan)
            wires.progress.send(planner.progress)


class BalancePlayer(Player):
    """`balance_controller`. Its ticks are not among its entries, but are given to `tick`."""

    def tick(self, number: int, words: Floats, vetoed: bool, commanding: bool) -> Floats:
        """Return the targets [rad] for the words of a `Readings`."""
        self.play_to(number)
        self.number = number
        self._words[:] = words
        balancer = self._balancer
        balancer.veto = _VETO if vetoed else ""
        balancer.commanding = commanding
        if balancer.update(self._readings):
            self.wires.estimate.send(balancer.estimate)
        return balancer.targets

    def _start(self, profile: Profile, **options: Any) -> None:
        for kind in PARTS:
            if (name := getattr(profile.plugins, kind)) not in plugin_names(kind):
                raise BagError(
                    f"the bag cannot be replayed with the {kind} {brief(name)}, which is not "
                    f"installed; install it, or give --set plugins.{kind}=NAME with one of "
                    + ", ".join(plugin_names(kind))
                )
        self._balancer = Balancer(profile, build_robot(profile), options["sway"])
        self._readings = Readings.zeros()
        self._words = as_words(self._readings)

    def _configure(self, changes: Changes, anew: bool) -> None:
        self._balancer.change(self._balancer.tuner.prepare(changes), anew)

    def _play(self, kind: int, payload: bytes) -> None:
        balancer, plans = self._balancer, self.wires.plan
        if kind == journal.PLAN and plans.take(journal.unpack(payload)[0]):
            balancer.feed.offer(plans.record)
        elif kind == journal.ENABLE:
            balancer.enable(bool(journal.unpack(payload)[0]))
        elif kind == journal.RESET:
            balancer.reset()
        elif kind == journal.FAIL:
            balancer.fail(payload.decode(errors="replace"))


def connect(
    journals: Iterable[Iterable[Entry]], profile_for: ProfileFor
) -> tuple[BalancePlayer, list[Player]]:
    """Return the balancer and the other players, for journals in the order of the stages."""
    teleop, steps, gait, balance = journals
    wires = Wires()
    wires.pad.source = TeleopPlayer(teleop, profile_for, wires)
    wires.footsteps.source = StepPlayer(steps, profile_for, wires)
    wires.plan.source = GaitPlayer(gait, profile_for, wires)
    wires.progress.source = wires.limits.source = wires.plan.source
    wires.estimate.source = balancer = BalancePlayer(balance, profile_for, wires)
    return balancer, [wires.pad.source, wires.footsteps.source, wires.plan.source]
