"""A stage's journal: which inputs it took, and in what order. With it a bag replays exactly.

An entry is its number (int64), its kind and its size in bytes (uint32 each), and then doubles or
UTF-8 text, all little-endian. Numbers count up by one from the microsecond at which the node
started. A record on the wire carries the number of the last entry before it, by which the next
stage's journal names it.

Bags hold journals, so nothing here may change its meaning. Add kinds, or raise FORMAT and go on
reading the old one.
"""

import json
import struct
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, NamedTuple

from biped_core.compute.record import Record
from biped_core.messages.readings import Readings

FORMAT = 1
LABEL = f"journal/{FORMAT}"

START = 0  # every stage: JSON with its `version`, `profile` and `options`
JOY = 1  # joystick_teleop: the count of the axes, the axes, the buttons
PAD = 2  # step_planner: the number of a PadCommand
VELOCITY = 3  # vx, vy, wz of cmd_vel
GOAL = 4  # x, y, yaw
LIST = 5  # five numbers for each step
PROGRESS = 6  # the number of a Progress, and whether there was a veto
ESTIMATE = 7  # gait_planner: the numbers of an Estimate and of the Footsteps
PLAN = 8  # balance_controller: the number of a Plan
ENABLE = 9  # 1 or 0
RESET = 10
FAIL = 11  # the reason; step_planner: that of the gait planner, or none once it is over
TICK = 12  # a Tick
OUTLOOK = 13  # an Outlook, as of the tick before it
STATE = 14  # the text of walk/state
JUMP = 15  # step_planner: the flight time
HOP = 16  # side, count, flight time
REFUSAL = 17  # step_planner: a task was refused, which used up an id
REMINDER = 18  # joystick_teleop: it sent a PadCommand that only repeats its latch
# These are of a Walker's step planner.
LIMITS = 19  # the number of the gait planner's START or SETTINGS, whose limits it took at once
LASTING_VELOCITY = 20  # vx, vy, wz, which hold until the next command
STEP_OFF_LIST = 21  # `step_off` as 1 or 0 in place of the profile's, and then a LIST
DROP = 22  # every command was dropped; also of the node, to end a calibration
# Of every stage: JSON with all `changes` of settings since the start, and whether with the latest
# the gait planner begins `anew`.
SETTINGS = 23
CALIBRATE = 26  # step_planner: a calibration was asked for
# balance_controller: `now` of a calibration's first and last sample, and both feet's tared wrenches
SAMPLED = 27

_HEAD = struct.Struct("<qII")


class Tick(Record):
    """One tick of the balancer: all that went in, and what came of it."""

    readings: Readings
    targets: Annotated[list[float], 12]  # [rad]
    stamps: Annotated[list[float], 4]  # [s] of the joint state, the IMU and the feet; NaN for none
    vetoed: float  # 1 or 0, as are the next two
    commanding: float  # targets had gone out before
    sent: float  # these went out
    now: float  # [s] on the balancer's clock
    plan_age: float  # [s] of the plan that was played; NaN without feedback
    latency: float  # [s] from the joint state's receipt to the command


class Outlook(Record):
    """What the balancer believed and intended. Points are from the trunk, along its heading."""

    dcm: complex  # [m]
    planned_dcm: complex  # [m]
    planned_zmp: complex  # [m]
    side: float  # of the swing that is under way or next; -1 for none
    phase: float  # of that swing; below 0 before it
    time_left: float  # [s] until it lands
    stride: complex  # [m] of its foothold, from the other sole and along that
    planned_load: float  # [of the weight] on both feet; 0 in a flight


class Entry(NamedTuple):
    """An entry of a journal."""

    number: int
    kind: int
    payload: bytes


def entry(number: int, kind: int, payload: bytes) -> bytes:
    """Return an entry's bytes."""
    return _HEAD.pack(number, kind, len(payload)) + payload


def entries(batch: bytes) -> Iterator[Entry]:
    """Yield each whole entry."""
    at = 0
    while at + _HEAD.size <= len(batch):
        number, kind, size = _HEAD.unpack_from(batch, at)
        at += _HEAD.size + size
        if at <= len(batch):
            yield Entry(number, kind, batch[at - size : at])


def pack(*numbers: float) -> bytes:
    """Return the payload that holds these numbers."""
    return struct.pack(f"<{len(numbers)}d", *numbers)


def unpack(payload: bytes) -> tuple[float, ...]:
    """Return the numbers of a payload."""
    return struct.unpack_from(f"<{len(payload) // 8}d", payload)


def pack_settings(changes: Mapping[str, Any], anew: bool = False) -> bytes:
    """Return the payload of SETTINGS."""
    return json.dumps({"changes": changes, "anew": anew}).encode()


def unpack_settings(payload: bytes) -> tuple[dict[str, Any], bool]:
    """Return the `changes` and `anew` of SETTINGS."""
    settings = json.loads(payload)
    return dict(settings["changes"]), bool(settings["anew"])
