"""What the balancer's node refuses, survives and reports."""

import gc
import math
import types
from contextlib import ExitStack

import numpy as np
import pinocchio as pin
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Twist, Vector3
from nav_msgs.msg import Odometry
from std_msgs.msg import Float64MultiArray
from std_srvs.srv import SetBool, Trigger
from visualization_msgs.msg import Marker, MarkerArray

from balance_controller import node as balancer_node
from balance_controller.ros import odometry
from biped_core.ros.loop import Loop
from biped_core.ros.qos import RELIABLE
from biped_core.ros.stage import ros_node
from gait_planner.node import GaitPlannerNode
from joystick_teleop.node import TeleopNode
from step_planner.node import StepPlannerNode

RUN = ("run", "--robot", "jvrc1", "--sim-time")
FORWARD = Twist(linear=Vector3(x=0.3))


def listen(stock, kind, topic):
    heard = []
    stock.loop.subscribe(kind, topic, heard.append, RELIABLE)
    return heard


def call(stock, client, request):
    stock.wait(client.service_is_ready)
    pending, answers = client.call_async(request), []
    stock.wait(lambda: answers.append(stock.loop.answer(client, pending)) or answers[-1])
    return answers[-1]


def says(stock, text):
    stock.wait(lambda: stock.states and text in stock.states[-1])


def test_each_obstacle_is_named_and_nothing_moves_until_all_are_gone(node, biped, stock, profile):
    def renamed(messages):
        messages[0].name = [name.replace("L_KNEE", "L_KNEE_P") for name in messages[0].name]
        return messages

    def no_orientation(messages):
        messages[1].orientation_covariance[0] = -1.0
        return messages

    def swapped(messages):
        messages[3].header.frame_id, messages[2].header.frame_id = profile.wrench_frames
        return messages

    def slow_foot(messages):
        return (*messages[:3], None) if stock.simulator.ticks % 10 else messages

    stock.spoil = lambda messages: (renamed(messages)[0], None, *messages[2:])
    biped(*RUN, "--enable")
    says(stock, "the joints L_KNEE (left_leg, right_leg) in joint_states, imu_sensor_broadcaster")
    assert len(stock.commands) == 1
    stock.spoil = no_orientation
    says(stock, "holds no orientation")
    stock.spoil = lambda messages: swapped(no_orientation(messages))
    for _ in range(100):  # the topics arrive one by one, so no tick may fall between two obstacles
        stock.step(0.05)
    stock.spoil = swapped
    says(stock, "swapped")
    stock.spoil = lambda messages: slow_foot(swapped(messages))
    stock.run(0.3)
    stock.spoil = slow_foot
    says(stock, "right_foot_broadcaster/wrench comes at a rate under safety.min_rate")
    assert np.ptp(stock.commands[1:], axis=0).max() == 0.0
    stock.spoil = lambda messages: messages
    stock.run(1.0)
    says(stock, "standing")


def test_a_controller_with_another_joint_order_gets_no_command(node, biped, stock, profile):
    node.declare_parameter("joints", sorted(profile.joint_names))
    biped(*RUN, "--enable")
    says(stock, f"set its parameter joints to {', '.join(profile.joint_names)}")
    for _ in range(100):
        stock.step(0.002)
    assert len(stock.commands) == 1


def test_a_fault_is_reported_and_latches_and_no_command_outlives_it(node, biped, stock, profile):
    node.declare_parameter("joints", list(profile.joint_names))
    biped(*RUN, "--enable", "--ros-args", "-p", "cpus:=999")
    lists = node.create_publisher(Float64MultiArray, "walk/footsteps", 1)
    enable, reset = (
        node.create_client(SetBool, "walk/enable"),
        node.create_client(Trigger, "walk/reset"),
    )
    diagnostics = listen(stock, DiagnosticArray, "diagnostics")
    stock.start(lists)
    stock.run(1.0)
    lists.publish(Float64MultiArray(data=[0, 9.0, 0.1, 0, 0]))
    says(stock, "standing: the list is refused: step 0")
    steps = [[k % 2, 0.1 * (k + 1), 0.11 * (-1) ** k, 0, 0] for k in range(20)]
    lists.publish(Float64MultiArray(data=np.ravel(steps).tolist()))
    stock.run(2.0)
    stock.spoil = lambda messages: (messages[0], None, *messages[2:])
    assert stock.run(4.0).failures() == []

    state, timing, set_up = diagnostics[-1].status
    assert (state.level, state.message) == (DiagnosticStatus.ERROR, stock.states[-1])
    assert stock.states[-1].startswith("fault: no usable reading from the IMU")
    assert {"latency_p99_us", "missed_deadlines", "sensor_gaps"} < {
        pair.key for pair in timing.values
    }
    assert set_up.message.startswith("pinning to the CPUs 999 is not allowed")
    assert "order" not in set_up.message

    assert not call(stock, reset, Trigger.Request()).success
    stock.spoil = lambda messages: messages
    stock.run(0.5)
    assert "until a reset" in call(stock, enable, SetBool.Request(data=True)).message
    assert call(stock, reset, Trigger.Request()).message.startswith("disabled")
    assert call(stock, enable, SetBool.Request(data=True)).success
    start = stock.trace().time[-1]
    assert stock.run(2.0).sway(start) < 0.01
    assert stock.states[-1].startswith("standing")


def test_odom_and_the_markers_follow_the_simulator(node, biped, stock):
    biped(*RUN, "--enable", "--ros-args", "-p", "frame_prefix:=one/")
    cmd_vel = node.create_publisher(Twist, "cmd_vel", 1)
    odoms, markers = listen(stock, Odometry, "odom"), listen(stock, MarkerArray, "walk/markers")
    stock.start(cmd_vel)
    stock.wait(lambda: odoms and markers)  # DDS may take seconds to show a node these listeners
    markers.clear()
    trace = stock.run(4.0, (cmd_vel, Twist(linear=Vector3(x=0.4), angular=Vector3(z=0.4))))

    assert (odoms[-1].header.frame_id, odoms[-1].child_frame_id) == ("one/odom", "one/base_link")
    late = odoms[-85:]
    times = [
        odom.header.stamp.sec - 1_790_000_000 + 1e-9 * odom.header.stamp.nanosec for odom in late
    ]
    assert np.diff(times) == pytest.approx(0.02, abs=0.0011)
    for time, odom in zip(times, late, strict=True):
        place, turn = odom.pose.pose.position, odom.pose.pose.orientation
        truth = [
            np.interp(time, trace.time, path)
            for path in (trace.trunk.xy, trace.trunk.z, trace.trunk.yaw)
        ]
        assert [
            complex(place.x, place.y),
            place.z,
            2 * math.atan2(turn.z, turn.w),
        ] == pytest.approx(truth, abs=0.02)
    assert np.mean([odom.twist.twist.linear.x for odom in late]) == pytest.approx(0.4, abs=0.05)
    assert np.mean([odom.twist.twist.angular.z for odom in late]) == pytest.approx(0.4, abs=0.1)

    assert 30 < len(markers) < 50
    shown = [marker for marker in markers[-1].markers if marker.action == Marker.ADD]
    assert {marker.header.frame_id for marker in shown} == {"one/odom"}
    places = {(m.ns, m.id): complex(m.pose.position.x, m.pose.position.y) for m in shown}
    assert abs(places["dcm", 0] - trace.com[-1]) < 0.25
    assert abs(places["zmp", 0] - trace.com[-1]) < 0.25
    for side, sole in enumerate(trace.soles):
        assert np.abs(sole.xy[-200:] - places["footsteps", side]).min() < 0.02


class InProcess:
    """The four nodes in this process, on a wall clock that the test turns."""

    def __init__(self, stack, profile, monkeypatch):
        self.now, self.stages = 0.0, []
        clock = types.SimpleNamespace(monotonic=lambda: self.now, time_ns=lambda: 0)
        monkeypatch.setattr(balancer_node, "time", clock)
        makers = balancer_node.BalancerNode, GaitPlannerNode, StepPlannerNode, TeleopNode
        for make in makers:
            arguments = ["node", "--ros-args", "-p", "enable:=true", "--log-level", "fatal"]
            loop = Loop(stack.enter_context(ros_node(make.__name__, arguments)))
            self.stages.append((loop, make(loop, profile)))

    def run(self, stock, ticks, *repeated):
        for tick in range(ticks):
            for publisher, message in repeated if tick % 50 == 0 else ():
                publisher.publish(message)
            stock.step(0.0)
            self.now += 0.001
            for loop, stage in self.stages:
                loop.spin(0.0)
                stage.work(False)


@pytest.fixture
def in_process(node, profile, monkeypatch):
    with ExitStack() as stack:
        yield lambda: InProcess(stack, profile, monkeypatch)


def test_the_watchdog_bridges_a_stall_and_walks_to_a_stand_in_silence(node, stock, in_process):
    nodes, cmd_vel = in_process(), node.create_publisher(Twist, "cmd_vel", 1)
    stock.wait(lambda: nodes.run(stock, 50, (cmd_vel, FORWARD)) or "walking" in stock.states)
    nodes.run(stock, 1500, (cmd_vel, FORWARD))
    stock.spoil = lambda messages: (None,) * 4
    nodes.run(stock, 70, (cmd_vel, FORWARD))
    stock.spoil = lambda messages: messages
    nodes.run(stock, 1000, (cmd_vel, FORWARD))
    assert stock.states[-1] == "walking"

    stock.spoil = lambda messages: (None, *messages[1:])
    nodes.run(stock, 5000, (cmd_vel, FORWARD))
    assert stock.states[-1].startswith("fault: no usable reading from the joint encoders")
    assert not stock.trace().fell
    assert [sole.z[-1] for sole in stock.trace().soles] == pytest.approx([0.0, 0.0], abs=0.002)
    count = len(stock.commands)
    nodes.run(stock, 100)
    assert len(stock.commands) == count


def test_a_walk_leaves_the_garbage_collector_nothing_to_do(node, stock, in_process):
    nodes, cmd_vel = in_process(), node.create_publisher(Twist, "cmd_vel", 1)
    listen(stock, MarkerArray, "walk/markers")
    stock.wait(lambda: nodes.run(stock, 50, (cmd_vel, FORWARD)) or "walking" in stock.states)
    gc.collect()
    gc.disable()
    try:
        nodes.run(stock, 2500, (cmd_vel, FORWARD))
        assert gc.collect() == 0
    finally:
        gc.enable()


def test_tf_has_the_frames_of_rep_120(node, stock, in_process, monkeypatch, profile):
    """`tf2_msgs` has no wheel, so its publishers are stood in for."""
    frames, create = {}, type(node).create_publisher

    def keep(message):
        for frame in message.transforms:
            point, turn = frame.transform.translation, frame.transform.rotation
            pose = pin.XYZQUATToSE3([point.x, point.y, point.z, turn.x, turn.y, turn.z, turn.w])
            frames[frame.header.frame_id, frame.child_frame_id] = pose

    def create_publisher(self, kind, *others):
        fake = kind is types.SimpleNamespace
        return types.SimpleNamespace(publish=keep) if fake else create(self, kind, *others)

    monkeypatch.setattr(odometry, "TFMessage", types.SimpleNamespace)
    monkeypatch.setattr(type(node), "create_publisher", create_publisher)
    nodes, cmd_vel = in_process(), node.create_publisher(Twist, "cmd_vel", 1)
    turning = cmd_vel, Twist(linear=Vector3(x=0.2), angular=Vector3(z=0.4))
    stock.wait(lambda: nodes.run(stock, 50, turning) or "walking" in stock.states)
    nodes.run(stock, 2000, turning)
    nodes.run(stock, 2500)

    footprint = frames["odom", "base_link"] * frames["base_link", "base_footprint"]
    pose = *footprint.translation[:2], pin.rpy.matrixToRpy(footprint.rotation)[2]
    assert pose == pytest.approx(stock.trace().end_pose, abs=0.02)
    assert (footprint.translation[2], footprint.rotation[2, 2]) == pytest.approx((0, 1), abs=0.005)
    model = pin.buildModelFromUrdf(profile.urdf)
    data = model.createData()
    pin.framesForwardKinematics(model, data, pin.neutral(model))
    ankle = data.oMi[model.getJointId(profile.left_leg[-1])].act(np.array(profile.sole.at))
    for link, sole, y in zip(profile.wrench_frames, ("l_sole", "r_sole"), (1, -1), strict=True):
        placed = data.oMf[model.getFrameId(link, pin.FrameType.BODY)] * frames[link, sole]
        assert placed.isApprox(pin.SE3(np.eye(3), ankle * (1, y, 1)))
