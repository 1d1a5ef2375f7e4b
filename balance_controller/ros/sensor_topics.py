"""The topics of ros2_control's broadcasters, gathered into `Readings`."""

import array
import math
import time
from collections import deque

import numpy as np
from geometry_msgs.msg import WrenchStamped
from sensor_msgs.msg import Imu, JointState

from balance_controller.ros.samples import Samples
from balance_controller.ros.timing import Loss, loss_by_stamps
from biped_core.compute.record import Floats
from biped_core.profile.schema import Profile
from biped_core.ros import cdr, qos, topics
from biped_core.ros.loop import Loop
from biped_core.ros.sensor_layouts import (
    IMU_PLACES,
    WORDS,
    WRENCH_PLACES,
    JointReader,
    StampedReader,
)

_RATE_SAMPLES = 20  # from which a topic's rate is judged; it takes 3 to begin with
_IN_STEP = 3  # samples in a row, after which a topic is expected with the next joint state too
_GRACE = 0.0003  # [s] for which it is then awaited; the broadcasters' threads run in any order


class Stream:
    """The IMU's or a foot's topic, and its part of the readings."""

    def __init__(self, loop: Loop, kind: type, topic: str, into: Floats) -> None:
        self.topic = topic
        self.reader = StampedReader(IMU_PLACES if kind is Imu else WRENCH_PLACES)
        self.times: deque[float] = deque(maxlen=_RATE_SAMPLES)  # [s] when the last were used
        self.queue: deque[bytes] = deque(maxlen=qos.STREAM.depth)
        self.stamps = array.array("d")  # [s] the last that was counted, and all since
        self.latest = b""
        self.fresh = False  # the readings hold `latest`
        self._run = 0  # samples in a row for which it was
        self._into = into
        self.subscription = loop.subscribe_raw(kind, topic, self._keep, qos.STREAM)

    @property
    def overdue(self) -> bool:
        """Whether it has come with each of the last joint states, but not yet with this one."""
        return not self.queue and self._run >= _IN_STEP

    def advance(self, backlog: int, now: float) -> None:
        """Fill in the message that is no more than `backlog` behind the newest, or else NaN."""
        self.fresh = bool(self.queue)
        self._run = self._run + 1 if self.fresh else 0
        if not self.fresh:
            self._into[:] = math.nan
            return
        data = self.queue.popleft()
        while len(self.queue) > backlog:
            data = self.queue.popleft()
        self._into[:], self.latest = self.reader.read(data), data
        self.times.append(now)

    def _keep(self, data: bytes, _: dict[str, int]) -> None:
        self.queue.append(data)
        self.stamps.append(cdr.seconds(cdr.stamp(data)))


class SensorTopics(Samples):
    """Each joint state makes one sample. The other topics go with it by arrival, not by stamp."""

    topic = topics.JOINT_STATES

    def __init__(self, loop: Loop, profile: Profile) -> None:
        super().__init__(profile)
        self._loop, self._profile, self._reader = loop, profile, JointReader(profile.joint_names)
        self._joint_stamps = array.array("d")  # as `Stream.stamps`
        _, imu, *feet = (self._words[part] for part in WORDS)
        self.streams = [Stream(loop, Imu, topics.IMU, imu)]
        for topic, into in zip(topics.WRENCHES, feet, strict=True):
            self.streams.append(Stream(loop, WrenchStamped, topic, into))
        joints = loop.subscribe_raw(JointState, self.topic, self._on_joints, qos.STREAM)
        self.subscriptions += [joints, *(stream.subscription for stream in self.streams)]

    @property
    def begun(self) -> bool:
        """See `Samples`."""
        imu, left, right = self.streams
        return bool(imu.queue or left.queue or right.queue)

    def advance(self) -> None:
        """See `Samples`."""
        imu, left, right = self.streams
        deadline = time.monotonic() + _GRACE
        while len(self.pending) == 1 and (imu.overdue or left.overdue or right.overdue):
            if (remaining := deadline - time.monotonic()) <= 0.0:
                break
            self._loop.spin(remaining, hurried=True)
        super().advance()

    def stamps(self, bridged: bool) -> list[float]:
        """See `Samples`."""
        joints = math.nan if bridged else cdr.seconds(self.stamp)
        others = [cdr.seconds(cdr.stamp(s.latest)) if s.fresh else math.nan for s in self.streams]
        return [joints, *others]

    def missing(self) -> list[str]:
        """See `Samples`."""
        absent = self._reader.absent
        joints = f"the joints {', '.join(absent)} (left_leg, right_leg) in " * bool(absent)
        missing = [joints + topics.JOINT_STATES] * (self._origin is None)
        return missing + [s.topic for s in self.streams if not (s.latest or s.queue)]

    def problem(self) -> str:
        """See `Samples`."""
        least, (imu, left, right) = self.min_rate, self.streams
        if imu.latest and _lacks_orientation(imu.latest):
            return f"{topics.IMU} says that it holds no orientation; add a filter that gives one"
        frames = self._profile.wrench_frames
        if _are_swapped(left.reader.frame_id or "", right.reader.frame_id or "", frames):
            return (
                f"the foot sensors are swapped: {left.topic} has the frame_id "
                f"{left.reader.frame_id!r}; correct the broadcasters, or wrench_frames"
            )
        for stream in self.streams:
            if len(stream.times) < 3:
                return f"waiting for {stream.topic}"
            span = stream.times[-1] - stream.times[0]
            if (len(stream.times) - 1) < least * span:
                return (
                    f"{stream.topic} comes at a rate under safety.min_rate, {least:g} Hz; raise "
                    "its broadcaster's update_rate"
                )
        return ""

    def take_timing(self) -> tuple[list[Loss], list[float]]:
        """See `Samples`. The forward controller does not tell when it applies a command."""
        joints = _count_loss(self._joint_stamps) or Loss()
        # A topic that has fallen silent has lost all its samples.
        others = [_count_loss(stream.stamps) or Loss(joints.received) for stream in self.streams]
        return [joints, *others], []

    def _complete(self, now: float) -> None:
        self._words[0], backlog = now, len(self.pending)
        for stream in self.streams:
            stream.advance(backlog, now)

    def _on_joints(self, data: bytes, info: dict[str, int]) -> None:
        if values := self._reader.read(data):
            received = info.get("received_timestamp") or time.time_ns()
            stamp = cdr.stamp(data)
            self._joint_stamps.append(cdr.seconds(stamp))
            self.pending.append((stamp, values, received))


def _count_loss(stamps: "array.array[float]") -> Loss | None:
    """Count and forget all but the last stamp. Return None if none has come since that one."""
    loss = loss_by_stamps(np.diff(stamps)) if len(stamps) != 1 else None
    del stamps[:-1]
    return loss


def _are_swapped(left: str, right: str, frames: tuple[str, ...]) -> bool:
    """Return whether the feet's `frame_id`s, after any prefix, are each other's `frames`."""
    straight = left.endswith(frames[0]) and right.endswith(frames[1])
    return left.endswith(frames[1]) and right.endswith(frames[0]) and not straight


def _lacks_orientation(imu: bytes) -> bool:
    """Return whether the orientation's first covariance is -1, which says so by REP 145."""
    cursor = cdr.Cursor(imu)
    cursor.string()
    return cursor.picker(cursor.doubles(5))(imu)[4] == -1.0
