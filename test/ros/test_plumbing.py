import re
import subprocess
import sys
import time
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import Float64MultiArray, String
from std_srvs.srv import Trigger

from balance_controller.ros.sensor_topics import SensorTopics
from biped_core.compute.record import as_words
from biped_core.errors import BipedError
from biped_core.messages.commands import PadCommand
from biped_core.messages.footsteps import Footsteps
from biped_core.messages.plan import Plan
from biped_core.ros import loop as loops
from biped_core.ros.qos import RELIABLE
from biped_core.ros.realtime import go_real_time
from biped_core.ros.topics import RECORDS
from biped_core.ros.wire import Codec


@pytest.mark.parametrize("bare", [True, False])
def test_the_loop_delivers_messages_and_serves_calls(node, monkeypatch, bare):
    assert loops._has_internals()
    monkeypatch.setattr(loops, "_has_internals", lambda: bare)
    loop, heard = loops.Loop(node), []
    loop.subscribe(String, "chat", lambda message: heard.append(message.data), RELIABLE)
    node.create_service(Trigger, "call", lambda _, response: heard.append("call") or response)
    publisher, client = (
        node.create_publisher(String, "chat", 10),
        node.create_client(Trigger, "call"),
    )
    assert client.wait_for_service(60.0)
    call = client.call_async(Trigger.Request())
    for text in "abc":
        publisher.publish(String(data=text))
    deadline = time.monotonic() + 60.0
    while len(heard) < 4 and time.monotonic() < deadline:
        loop.spin(0.1)
    while not loop.answer(client, call):
        assert time.monotonic() < deadline
        loop.spin(0.1)
    heard.remove("call")
    assert heard == ["a", "b", "c"]


def test_a_record_crosses_the_wire_unchanged(walk):
    walk.walker.set_velocity(0.3, 0.1, 0.2)
    walk.run(1.5)
    for kind, record in ((Plan, walk.walker._gait.plan), (Footsteps, walk.walker._steps.footsteps)):
        sent, received = serialize_message(Codec(kind).encode(record)), kind.zeros()
        assert Codec(kind).decode(deserialize_message(sent, Float64MultiArray), received)
        assert as_words(received).tobytes() == as_words(record).tobytes()


def test_a_flood_on_one_topic_leaves_the_others_their_turn(node):
    loop, heard = loops.Loop(node), []
    flood, stop = (node.create_publisher(Float64MultiArray, name, RELIABLE) for name in "ab")

    def take_long(message):
        heard.append("a")
        assert len(heard) < 1000
        stop.publish(message)
        flood.publish(message)

    loop.subscribe(Float64MultiArray, "a", take_long, RELIABLE)
    loop.subscribe(Float64MultiArray, "b", lambda _: heard.append("b"), RELIABLE)
    while "b" not in heard:
        flood.publish(Float64MultiArray())
        loop.spin(0.1)
    assert heard.index("b") < 100


def test_version_5_has_the_documented_sizes_and_plain_numbers():
    sizes = {Codec(kind).label: Codec(kind).size for kind in RECORDS}
    assert sizes == {
        "PadCommand/6": 10,
        "Footsteps/6": 52,
        "Progress/6": 81,
        "Plan/6": 733,
        "Estimate/6": 38,
    }
    footsteps = Footsteps.zeros()
    footsteps.first, footsteps.count, footsteps.steps[0].offset.xy = 7, 1, 0.25 - 0.5j
    assert list(Codec(Footsteps).encode(footsteps).data[1:6]) == [7.0, 1.0, 0.0, 0.25, -0.5]


def test_another_layout_or_a_nan_is_refused():
    codec, pad = Codec(PadCommand), PadCommand.zeros()
    assert not codec.decode(Float64MultiArray(data=[1.0] * 6), pad)
    spoilt = PadCommand.zeros()
    spoilt.valid_for = np.nan
    assert not codec.decode(codec.encode(spoilt), pad)
    assert not as_words(pad).any()


@given(st.text("abc/_", max_size=9), st.permutations(range(15)), st.booleans())
def test_serialized_joint_states_are_read_by_name(profile, frame_id, order, with_velocities):
    names = [*profile.joint_names, "a", "WAIST_YAW", "neck_"]
    state = JointState(name=[names[k] for k in order], position=[0.5 * k for k in order])
    state.velocity = [-1.0 * k for k in order] * with_velocities
    state.header.frame_id, state.header.stamp.sec, state.header.stamp.nanosec = frame_id, 9, 5
    takers = {}
    loop = SimpleNamespace(
        subscribe_raw=lambda kind, _, take, *__, **___: takers.update({kind: take})
    )
    sensors, imu = SensorTopics(loop, profile), Imu(header=state.header)
    imu.orientation.y, imu.angular_velocity.z, imu.linear_acceleration.x = 2.0, 3.0, 4.0
    for message in (imu, JointState(name=["gripper"], position=[1.0]), state):
        takers[type(message)](serialize_message(message), {})
    assert len(sensors.pending) == 1
    sensors.advance()
    readings = sensors.readings
    assert (sensors.stamp, list(readings.joint_positions)) == ((9, 5), [0.5 * k for k in range(12)])
    velocities = -np.arange(12.0) if with_velocities else np.full(12, np.nan)
    assert np.array_equal(readings.joint_velocities, velocities, equal_nan=True)
    assert (readings.imu_quaternion[1], readings.imu_gyro[2], readings.imu_accel[0]) == (2, 3, 4)


def test_real_time_settings_are_applied_or_else_warned_of():
    program = (
        "import os, resource; from biped_core.ros.realtime import go_real_time\n"
        "for limit in (resource.RLIMIT_RTPRIO, resource.RLIMIT_MEMLOCK):\n"
        "    resource.setrlimit(limit, (0, 0))\n"
        "os.geteuid() or os.setuid(65534)\n"
        "cpu = min(os.sched_getaffinity(0))\n"
        "print(go_real_time(10, str(cpu), True), os.sched_getaffinity(0) == {cpu})"
    )
    output = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert re.search(r"SCHED_FIFO 10 is not allowed.*locking the memory is not.*\] True", output)


@pytest.mark.parametrize(("priority", "cpus"), [(100, ""), (0, "two"), (0, "-1")])
def test_bad_real_time_settings_are_refused(priority, cpus):
    with pytest.raises(BipedError, match=r"parameter (priority|cpus) is .*; give"):
        go_real_time(priority, cpus, False)
