"""The bag of a `Walker`, written in its own process and without ROS.

It holds the sensors' and the commands' topics, and the journals of four nodes that answer each
other within the tick. So it is read and replayed as any other bag is.
"""

import logging
import math
import os
import time
from pathlib import Path
from typing import Any

import numpy as np

from balance_controller.balancer import Balancer
from balance_controller.tick_log import TickLog
from biped_core.compute.record import as_words
from biped_core.messages import journal
from biped_core.messages.provenance import journal_start, setup_text
from biped_core.messages.readings import Readings
from biped_core.model.robot import Robot
from biped_core.profile.schema import Profile
from biped_core.ros import cdr, topics
from biped_core.ros.sensor_layouts import WORDS
from biped_walk.logs.bag.message_types import KINDS, message_types
from biped_walk.logs.bag.writer import BagWriter
from step_planner.planner import StepPlanner

_, _STEPS, _GAIT, _BALANCER = topics.STAGES
_BATCH, _FLUSH = 5, 250  # ticks in a message of the balancer's journal; between writes to the file
_SECOND = 10**9  # [ns]
_STAMP_RANGE = 2**32  # [s] of the int32 in a stamp


class WalkerRecorder:
    """Writes what the walker's stages have taken. Log times follow the balancer's clock."""

    def __init__(
        self,
        folder: Path,
        profile: Profile,
        robot: Robot,
        stages: tuple[StepPlanner, Balancer],
        readings: Readings,
        **options: Any,
    ) -> None:
        """The `options` are what, beside the profile, the stages were made with."""
        self._steps, self._balancer = stages
        self._profile, self._readings = profile, as_words(readings)
        self._tick_log = TickLog(robot, self._balancer, readings)
        self._numbers = dict.fromkeys(topics.STAGES, 0)  # of each journal's last entry
        self._unsent = {stage: bytearray() for stage in topics.STAGES}
        self._footsteps = 1  # the serial of those that the gait planner takes next
        self._ticks, self._process = 0, os.getpid()
        self._state = self._failure = ""  # as last noted
        self._started = self._logged = time.time_ns()
        setup = setup_text(profile)
        self._folder = folder
        self._bag: BagWriter | None = BagWriter(folder)
        self._write(topics.SETUP, setup)
        for stage in topics.STAGES:
            self._note(stage, journal.START, journal_start(profile, **options))
        self._note(_STEPS, journal.LIMITS, journal.pack(self._numbers[_GAIT]))
        self._note(_BALANCER, journal.ENABLE, journal.pack(True))

    def command(self, kind: int, *numbers: float) -> None:
        """Note a command that the step planner has accepted. A refused one changes nothing."""
        self._note(_STEPS, kind, journal.pack(*numbers))

    def settings(self, payload: bytes) -> None:
        """Note a change of settings, which every stage has taken."""
        for stage in (_BALANCER, _GAIT, _STEPS):
            self._note(stage, journal.SETTINGS, payload)
        self._note(_STEPS, journal.LIMITS, journal.pack(self._numbers[_GAIT]))

    def reset(self) -> None:
        """Note a `Walker.reset`."""
        self._note(_BALANCER, journal.RESET)
        self._note(_STEPS, journal.DROP)
        self._note(_BALANCER, journal.ENABLE, journal.pack(True))

    def tick(self, planned: bool) -> None:
        """Note the balancer's last tick, after which the planners have run if `planned`."""
        if self._bag is None:
            return
        balancer = self._balancer
        self._logged = max(self._started + round(_SECOND * balancer.clock.now), self._logged + 1000)
        try:
            stamps = [self._write_sensors()] * len(topics.SENSORS)
            self._write_array(topics.COMMANDS, balancer.targets)
            flags = False, balancer.commanding, True
            tick = self._note(_BALANCER, journal.TICK, self._tick_log.tick(stamps, flags, math.nan))
            if balancer.calibrator.note:
                self._note(_BALANCER, journal.SAMPLED, balancer.calibrator.note)
            if planned:
                self._note_planning(tick)
            self._ticks += 1
            if self._ticks % _BATCH == 0:
                self._send(_BALANCER)
            if self._ticks % _FLUSH == 0:
                self._send(*topics.STAGES)
                self._bag.flush()
        except OSError as error:
            self._give_up(error)

    def close(self) -> None:
        """Finish the bag, unless that has been done, or this is a forked copy."""
        if self._bag is None or os.getpid() != self._process:
            return
        try:
            self._send(*topics.STAGES)
            self._bag.close()
        except OSError as error:
            self._give_up(error)
        self._bag = None

    def _give_up(self, error: OSError) -> None:
        """A full disk must not raise in the loop that balances a robot."""
        self._bag = None
        logging.getLogger("biped_walk").error(
            "cannot go on recording %s: %s; it can be read up to here", self._folder, error.strerror
        )

    def _note_planning(self, tick: int) -> None:
        if self._balancer.balancing:
            self._note(_BALANCER, journal.OUTLOOK, self._tick_log.outlook())
        answer = self._note(_GAIT, journal.ESTIMATE, journal.pack(tick, self._footsteps))
        self._note(_BALANCER, journal.PLAN, journal.pack(answer))
        if self._steps.failure != self._failure:
            self._failure = self._steps.failure
            for stage in (_STEPS, _BALANCER) if self._failure else (_STEPS,):
                self._note(stage, journal.FAIL, self._failure.encode(errors="replace"))
        self._footsteps = self._note(_STEPS, journal.PROGRESS, journal.pack(answer, False))

    def _note(self, stage: str, kind: int, payload: bytes = b"") -> int:
        """Add an entry to a journal, and return its number."""
        self._numbers[stage] += 1
        if self._bag:
            self._unsent[stage] += journal.entry(self._numbers[stage], kind, payload)
        return self._numbers[stage]

    def _send(self, *stages: str) -> None:
        if (state := str(self._balancer.state(self._steps.intent))) != self._state:
            self._state = state
            self._note(_BALANCER, journal.STATE, state.encode())
        for stage in stages:
            entries, self._unsent[stage] = self._unsent[stage], bytearray()
            if entries:
                batch = np.frombuffer(entries, np.uint8)
                self._write_array(topics.JOURNALS[stage], batch, journal.LABEL)

    def _write_sensors(self) -> float:
        """Return the messages' stamp [s]. A sample without a finite time is only in the journal."""
        now, types, profile = float(self._readings[0]), message_types().types, self._profile
        if not math.isfinite(now):
            return math.nan
        seconds, nanoseconds = divmod(round(_SECOND * math.remainder(now, _STAMP_RANGE)), _SECOND)
        seconds = min(seconds, _STAMP_RANGE // 2 - 1)
        stamp = types["builtin_interfaces/msg/Time"](seconds, nanoseconds)
        header, vector = types["std_msgs/msg/Header"], types["geometry_msgs/msg/Vector3"]
        joints, imu, *feet = (self._readings[part] for part in WORDS)
        names, positions, velocities = list(profile.joint_names), joints[:12], joints[12:]
        self._write(topics.JOINT_STATES, header(stamp, ""), names, positions, velocities, imu[:0])
        unknown, turn = np.zeros(9), types["geometry_msgs/msg/Quaternion"](*imu[:4])
        fields = turn, unknown, vector(*imu[4:7]), unknown, vector(*imu[7:]), unknown
        self._write(topics.IMU, header(stamp, profile.imu_frame), *fields)
        for topic, frame, foot in zip(topics.WRENCHES, profile.wrench_frames, feet, strict=True):
            wrench = types["geometry_msgs/msg/Wrench"](vector(*foot[:3]), vector(*foot[3:]))
            self._write(topic, header(stamp, frame), wrench)
        return cdr.seconds((seconds, nanoseconds))

    def _write_array(self, topic: str, values: Any, label: str = "") -> None:
        types = message_types().types
        dimension = types["std_msgs/msg/MultiArrayDimension"](label, len(values), len(values))
        self._write(topic, types["std_msgs/msg/MultiArrayLayout"]([dimension], 0), values)

    def _write(self, topic: str, *fields: Any) -> None:
        store, kind = message_types(), KINDS[topic]
        data = bytes(store.serialize_cdr(store.types[kind](*fields), kind))
        if self._bag:
            self._bag.write(f"/{topic}", kind, self._logged, data, latched=topic == topics.SETUP)
