"""The topics of ros2_control's broadcasters, gathered into `Readings`."""

import math
import time
from collections import deque

from geometry_msgs.msg import WrenchStamped
from sensor_msgs.msg import Imu, JointState

from biped_core.compute.record import Floats, as_words
from biped_core.messages.readings import Readings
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
_INSTANT = 1e-6  # [s]


class Stream:
    """The IMU's or a foot's topic, and its part of the readings."""

    def __init__(self, loop: Loop, kind: type, topic: str, into: Floats) -> None:
        self.topic = topic
        self.reader = StampedReader(IMU_PLACES if kind is Imu else WRENCH_PLACES)
        self.times: deque[float] = deque(maxlen=_RATE_SAMPLES)  # [s] when the last were used
        self.queue: deque[bytes] = deque(maxlen=qos.STREAM.depth)
        self.latest = b""
        self.fresh = False  # the readings hold `latest`
        self._into = into
        loop.subscribe_raw(kind, topic, self._keep, qos.STREAM, wakes=False)

    def advance(self, backlog: int, now: float) -> None:
        """Fill in the message that is no more than `backlog` behind the newest, or else NaN."""
        self.fresh = bool(self.queue)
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


class SensorTopics:
    """Each joint state makes one sample. The other topics go with it by arrival, not by stamp."""

    def __init__(self, loop: Loop, profile: Profile) -> None:
        self.pending: deque[tuple[tuple[int, int], tuple[float, ...], int]] = deque()
        self.readings = Readings.zeros()
        self.stamp = (0, 0)  # seconds and nanoseconds of the latest sample
        self.received = 0  # [ns] on the wall clock, when the middleware got it
        self.min_rate = profile.safety.min_rate  # [Hz]
        self._profile, self._words = profile, as_words(self.readings)
        self._words[:] = math.nan
        self._joints, imu, *feet = (self._words[part] for part in WORDS)
        self._reader = JointReader(profile.joint_names)
        self._origin: int | None = None  # [s] a float would lose the microseconds of an epoch time
        self._stamped = self._bridged = -math.inf  # [s] the latest time from a stamp, and not
        self.streams = [Stream(loop, Imu, topics.IMU, imu)]
        for topic, into in zip(topics.WRENCHES, feet, strict=True):
            self.streams.append(Stream(loop, WrenchStamped, topic, into))
        loop.subscribe_raw(JointState, topics.JOINT_STATES, self._on_joints, qos.STREAM)

    def advance(self) -> None:
        """Fill `readings` from the oldest of the `pending` joint states."""
        self.stamp, self._joints[:], self.received = self.pending.popleft()
        seconds, nanoseconds = self.stamp
        if self._origin is None:
            self._origin = seconds
        now = seconds - self._origin + nanoseconds * 1e-9
        # Samples that were only late may be older than what was bridged. Time waits for them.
        self._complete(self._words[0] + _INSTANT if self._stamped < now <= self._bridged else now)
        self._stamped = now

    def stamps(self, bridged: bool) -> list[float]:
        """Return the stamps [s] of the four messages in `readings`, with NaN for none."""
        joints = math.nan if bridged else cdr.seconds(self.stamp)
        others = [cdr.seconds(cdr.stamp(s.latest)) if s.fresh else math.nan for s in self.streams]
        return [joints, *others]

    def bridge(self, dt: float) -> None:
        """Fill `readings` for `dt` [s] after the last, without a joint state."""
        self._joints[:], self._bridged = math.nan, self._words[0] + dt
        self._complete(self._bridged)

    def missing(self) -> list[str]:
        """Return what has not been received, in words."""
        absent = self._reader.absent
        joints = f"the joints {', '.join(absent)} (left_leg, right_leg) in " * bool(absent)
        missing = [joints + topics.JOINT_STATES] * (self._origin is None)
        return missing + [s.topic for s in self.streams if not (s.latest or s.queue)]

    def problem(self) -> str:
        """Return what is wrong with the topics that do come, or ""."""
        least, (imu, left, right) = self.min_rate, self.streams
        if imu.latest and _lacks_orientation(imu.latest):
            return f"{topics.IMU} says that it holds no orientation; add a filter that gives one"
        frames = [(stream.reader.frame_id or "").rpartition("/")[2] for stream in (right, left)]
        if tuple(frames) == self._profile.wrench_frames:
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

    def _complete(self, now: float) -> None:
        self._words[0], backlog = now, len(self.pending)
        for stream in self.streams:
            stream.advance(backlog, now)

    def _on_joints(self, data: bytes, info: dict[str, int]) -> None:
        if values := self._reader.read(data):
            received = info.get("received_timestamp") or time.time_ns()
            self.pending.append((cdr.stamp(data), values, received))


def _lacks_orientation(imu: bytes) -> bool:
    """Return whether the orientation's first covariance is -1, which says so by REP 145."""
    cursor = cdr.Cursor(imu)
    cursor.string()
    return cursor.picker(cursor.doubles(5))(imu)[4] == -1.0
