"""robot.launch.py behind a real controller manager, on the wall clock."""

import math
import os
import re
import signal
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import WrenchStamped
from launch_helpers import EXAMPLE, PATIENCE, Ros2Launch, operator
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from balance_controller.ros.timing import SENSORS
from biped_core.model.urdf import link_names
from biped_core.ros import qos, topics
from biped_core.ros.controller_layouts import FOLLOWING, TIMED_OUT, WAITING, SampleReader
from biped_core.ros.realtime import set_priority
from biped_walk.evaluation.bench.hardware import simulated_hardware
from biped_walk.evaluation.bench.manager import walk_behind_manager

pytestmark = pytest.mark.real_manager("biped_controller")

ROBOT = ("robot.launch.py", "robot:=jvrc1", "joy:=false")
MOCK = (*ROBOT, f"description:={EXAMPLE}")


@pytest.fixture
def real_time():
    if not (set_priority(60) and set_priority(0)):
        pytest.skip("SCHED_FIFO is not allowed; raise rtprio in /etc/security/limits.conf")


@contextmanager
def simulated(profile, folder, *words):
    with (
        simulated_hardware(profile, folder) as hardware,
        Ros2Launch(
            *ROBOT, f"description:={hardware.description}", "priority:=40", *words
        ) as launch,
        operator() as user,
    ):
        yield launch, user


def heard(user, kind, topic, quality=qos.STREAM, **options):
    messages = []
    user.node.create_subscription(kind, topic, messages.append, quality, **options)
    return messages


def switch(user, **request):
    from controller_manager_msgs.srv import SwitchController

    service = "controller_manager/switch_controller"
    assert user.call(SwitchController, service, strictness=2, **request).ok


def states(user):
    from controller_manager_msgs.srv import ListControllers

    listed = user.call(ListControllers, "controller_manager/list_controllers").controller
    return {each.name: each.state for each in listed}


@pytest.mark.usefixtures("real_time")
@pytest.mark.parametrize("controller", topics.CONTROLLER_KINDS)
def test_it_walks_20_m_on_busy_cpus_and_tells_the_true_loss(profile, controller):
    walk = walk_behind_manager(profile, "jvrc1", f"controller:={controller}", "priority:=40")
    assert (walk["failures"], walk["faults"]) == (0, 0)
    assert walk["distance_m"] > 20.0
    for sensor in SENSORS:  # stamps cannot tell a cycle that never ran from a lost one
        unseen = walk["overruns_percent"] * (controller == topics.STOCK)
        lost = walk[f"lost_{sensor}_percent"] + unseen
        assert walk[f"told_lost_{sensor}_percent"] == pytest.approx(lost, abs=0.2, rel=0.1)
    assert walk["off_line_m"] < 0.3


def test_our_controller_takes_commands_by_name_refuses_bad_ones_and_holds(profile):
    names, reader = list(profile.joint_names), SampleReader(profile.joint_names)
    with Ros2Launch(*MOCK, "controller:=biped") as launch, operator() as user:
        samples = heard(user, Float64MultiArray, topics.SAMPLES, qos.NEWEST, raw=True)
        commands = user.node.create_publisher(JointState, topics.NAMED_COMMANDS, qos.RELIABLE)

        def latest():
            cycle, values = reader.read(samples[-1])
            return cycle, list(values[:12])  # the mock's joints are where they were told to be

        def send(until, name, position):
            message = JointState(name=name, position=position)
            message.header.stamp.sec, message.header.stamp.nanosec = 7, 11
            user.wait(lambda: commands.publish(message) or until(*latest()))

        user.wait(lambda: samples)
        assert (latest()[0].status, latest()[1]) == (WAITING, [0.0] * 12)
        good = [0.01 * k for k in range(12)]
        send(lambda c, q: q == good and c.status == FOLLOWING, names[::-1], good[::-1])
        assert (latest()[0].echo_sec, latest()[0].echo_nanosec) == (7, 11)
        bad = [
            (names[:11], good[:11]),
            (names, good[:11]),
            ([*names[:11], names[0]], good),
            ([*names, "NECK_Y"], [*good, 0.0]),
            ([], good),
            (names, [*good[:11], math.nan]),
            (names, [math.inf, *good[1:]]),
            (names, [0.05, *good[1:11], 1.0]),
        ]
        for name, position in bad:
            before = latest()[0].refused
            send(lambda cycle, _, before=before: cycle.refused > before + 3, name, position)
            assert latest()[1] == good
        user.wait(lambda: latest()[0].status == TIMED_OUT and "hold the last one" in launch.output)
        assert latest()[1] == good
        assert states(user)["biped_controller"] == "active"
        send(lambda c, q: q == [0.1] * 12 and c.status == FOLLOWING, names, [0.1] * 12)


@pytest.mark.usefixtures("real_time")
def test_commands_that_stop_are_a_fault_that_says_so(profile, tmp_path):
    with simulated(profile, tmp_path, "controller:=biped", "enable:=true") as (launch, user):
        user.wait(lambda: user.state.startswith("standing"))
        balancer = launch.pid_of("balance_controller")
        os.kill(balancer, signal.SIGSTOP)
        user.wait(lambda: "hold the last one" in launch.output)
        os.kill(balancer, signal.SIGCONT)
        user.wait(lambda: "the commands timed out" in user.state)


@pytest.mark.usefixtures("real_time")
def test_an_inactive_controller_is_named_before_the_start_and_after_it(profile, tmp_path):
    with simulated(profile, tmp_path) as (_, user):
        user.wait(lambda: topics.ENABLE in user.state)
        switch(user, deactivate_controllers=["leg_controller"])
        user.wait(lambda: "leg_controller is inactive" in user.state)
        commands = heard(user, Float64MultiArray, topics.COMMANDS)
        user.enable()
        joints = heard(user, JointState, topics.JOINT_STATES)
        user.wait(lambda: len(joints) > 500)
        assert user.state.startswith("disabled: the controller leg_controller is inactive")
        assert not commands
        switch(user, activate_controllers=["leg_controller"])
        user.wait(lambda: user.state.startswith("standing"))
        switch(user, deactivate_controllers=["leg_controller"])
        user.wait(lambda: user.state.startswith("fault: the controller leg_controller is inactive"))


@pytest.mark.usefixtures("real_time")
def test_priority_reaches_every_thread_of_the_loop(profile, tmp_path):
    with simulated(profile, tmp_path, f"record:={tmp_path / 'bag'}") as (launch, user):
        user.wait(lambda: topics.ENABLE in user.state)

        def priorities(executable):
            tasks = os.listdir(f"/proc/{launch.pid_of(executable)}/task")
            return {os.sched_getparam(int(task)).sched_priority for task in tasks}

        loop = "ros2_control_node", *reversed(topics.STAGES), "recorder"
        assert [priorities(each) for each in loop] == [{50, 41}, {40}, {39}, {38}, {38}, {37}]


@pytest.mark.usefixtures("real_time")
def test_every_link_hangs_on_odom_under_a_prefix_and_an_arm_can_still_move(profile, tmp_path):
    from tf2_msgs.msg import TFMessage

    with simulated(profile, tmp_path, "frame_prefix:=hrp/", "enable:=true") as (_, user):
        latched = qos.QoSProfile(depth=10, durability=qos.DurabilityPolicy.TRANSIENT_LOCAL)
        fixed, moving = heard(user, TFMessage, "/tf_static", latched), heard(user, TFMessage, "/tf")
        wrenches = heard(user, WrenchStamped, topics.WRENCHES[0], qos.NEWEST)

        def frames():
            return [frame for message in fixed + moving for frame in message.transforms]

        def all_hang_on_odom():
            parents = {frame.child_frame_id: frame.header.frame_id for frame in frames()}

            def root(frame):
                return root(parents[frame]) if frame in parents else frame

            return {root(f"hrp/{link}") for link in link_names(profile)} == {"hrp/odom"}

        user.wait(lambda: wrenches and all_hang_on_odom())
        assert wrenches[-1].header.frame_id == "hrp/lfsensor"

        arm = user.node.create_publisher(JointState, topics.JOINT_STATES, qos.RELIABLE)

        def elbow_turns(count):
            bent = JointState(name=["L_ELBOW_P"], position=[-1.0])
            bent.header.stamp = user.node.get_clock().now().to_msg()
            arm.publish(bent)
            elbows = [each for each in frames() if each.child_frame_id == "hrp/L_ELBOW_P_S"]
            turns = [2.0 * math.asin(each.transform.rotation.y) for each in elbows[-count:]]
            return np.allclose(turns, -1.0)

        user.wait(lambda: elbow_turns(20))  # in a row, so nobody else publishes it at zero


def test_a_manager_that_is_150_s_late_gets_all_its_controllers():
    words = [*MOCK, "ros2_control:=spawn"]
    with Ros2Launch(*words) as launch, operator() as user:
        time.sleep(150.0)
        manager = subprocess.Popen(
            ["ros2", "run", "controller_manager", "ros2_control_node"], process_group=0
        )
        try:
            user.wait(lambda: list(states(user).values()) == ["active"] * 5)
        finally:
            os.killpg(manager.pid, signal.SIGINT)
            manager.wait(PATIENCE)
        assert "process has died" not in launch.output


def test_ros_takes_a_urdf_without_limits_and_the_managers_limiter_is_warned_of(
    profile, edited_profile, tmp_path
):
    urdf, changes = tmp_path / "robot.urdf", tmp_path / "controllers.yaml"
    urdf.write_text(re.sub(r"<limit [^>]*>", "", Path(profile.urdf).read_text()))
    robot = edited_profile("package://jvrc_description/urdf/jvrc1.urdf", str(urdf))
    changes.write_text("controller_manager: {ros__parameters: {enforce_command_limits: true}}")
    with Ros2Launch(*MOCK, f"robot:={robot}", f"controllers_file:={changes}"), operator() as user:
        told = heard(user, DiagnosticArray, topics.DIAGNOSTICS)
        user.wait(lambda: list(states(user).values()) == ["active"] * 5)
        texts = lambda: [status.message for each in told for status in each.status]  # noqa: E731
        user.wait(lambda: any("has enforce_command_limits" in text for text in texts()))


def test_a_remapping_reaches_the_controllers_without_a_warning(tmp_path):
    (tmp_path / "mine.launch.py").write_text(f"""
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch_ros.actions import SetRemap

def generate_launch_description():
    arguments = {dict(word.split(":=") for word in MOCK[1:])!r}
    robot = {str(EXAMPLE.parents[2] / "launch/robot.launch.py")!r}
    included = IncludeLaunchDescription(robot, launch_arguments=arguments.items())
    return LaunchDescription([SetRemap("joint_states", "legs"), included])
""")
    with Ros2Launch(str(tmp_path / "mine.launch.py"), package=()) as launch, operator() as user:
        legs = heard(user, JointState, "legs", qos.NEWEST)
        user.wait(lambda: legs and list(states(user).values()) == ["active"] * 5)
        user.wait(lambda: user.state and "waiting for" not in user.state)
        assert "remap" not in launch.output.lower()
