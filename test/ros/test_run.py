"""`biped run` against a robot that this process serves."""

import math
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped, Vector3
from sensor_msgs.msg import Joy
from std_msgs.msg import Float64MultiArray
from std_srvs.srv import SetBool

from biped_core.ros.topics import STAGES

RUN = ("run", "--robot", "jvrc1", "--sim-time")
FORWARD = Twist(linear=Vector3(x=0.3))


def test_it_obeys_cmd_vel_and_the_pad_and_stops_in_silence(node, biped, stock):
    run = biped(*RUN, "--enable")
    cmd_vel, joy = node.create_publisher(Twist, "cmd_vel", 1), node.create_publisher(Joy, "joy", 1)
    stock.start(cmd_vel, joy)
    named = sorted([stage for stage in STAGES if stage in line] for line in run.children().values())
    assert named == sorted([stage] for stage in STAGES)
    assert {os.getpgid(pid) for pid in run.children()} == {run.pid}

    def speed(*repeated):
        trace = stock.run(4.0, *repeated)
        return trace.velocity(trace.time[-1] - 1.8, trace.time[-1])[0]

    released = Joy(axes=[0.0, -0.64, 0.0], buttons=[0] * 10)
    held = Joy(axes=[0.0, -0.64, 0.0], buttons=[0] * 9 + [1])
    assert speed((cmd_vel, FORWARD), (joy, released)) == pytest.approx(0.3, rel=0.1)
    assert speed((cmd_vel, FORWARD), (joy, held)) == pytest.approx(-0.3, rel=0.1)
    bad = (cmd_vel, Twist(linear=Vector3(x=math.nan))), (joy, Joy())
    stock.run(0.2, *bad)
    assert stock.run(3.5).failures() == []
    assert any(re.match("stopping: .*cmd_vel fell silent", state) for state in stock.states)
    assert any("gamepad.enable_button" in state for state in stock.states)
    assert stock.states[-1].startswith("standing: cmd_vel fell silent")


def test_goals_and_lists_are_walked_or_refused_with_a_report(node, biped, stock):
    biped(*RUN, "--enable")
    goals = node.create_publisher(PoseStamped, "goal_pose", 1)
    lists = node.create_publisher(Float64MultiArray, "walk/footsteps", 1)
    stock.start(goals, lists)

    def outcome(publisher, message):
        count = len(stock.tasks)
        publisher.publish(message)
        stock.wait(
            lambda: len(stock.tasks) > count and stock.tasks[-1].message not in ("none", "active")
        )
        return stock.tasks[-1].message, {pair.key: pair.value for pair in stock.tasks[-1].values}

    state, report = outcome(lists, Float64MultiArray(data=[0, 2.0, 0.1, 0, 0]))
    assert (state, "step 0" in report["reason"]) == ("refused", True)
    state, report = outcome(lists, Float64MultiArray(data=[0, 0.2, 0.1, 0, 0, 1, 0.2, -0.1, 0, 0]))
    assert (state, report["steps"]) == ("done", "2")
    assert stock.trace().end_pose == pytest.approx((0.2, 0.0, 0.0), abs=0.02)

    goal = PoseStamped()
    goal.pose.position.x, goal.pose.position.y = 0.5, 0.1
    goal.pose.orientation.z, goal.pose.orientation.w = math.sin(0.2), math.cos(0.2)
    goal.header.frame_id = "map"
    state, report = outcome(goals, goal)
    assert (state, report["id"]) == ("refused", "3")
    goal.header.frame_id = "odom"
    state, report = outcome(goals, goal)
    assert (state, report["id"]) == ("done", "4")
    trace = stock.run(1.5)
    assert trace.failures() == []
    assert trace.end_pose == pytest.approx((0.5, 0.1, 0.4), abs=0.05)


def test_it_commands_nothing_until_enabled_and_stands_when_disabled(node, biped, stock):
    biped(*RUN, "--ros-args", "-p", "enable_stamped_cmd_vel:=true")
    cmd_vel = node.create_publisher(TwistStamped, "cmd_vel", 1)
    enable = node.create_client(SetBool, "walk/enable")
    stock.wait(lambda: "disabled: waiting for a call of walk/enable" in stock.states)
    stock.wait(enable.service_is_ready)
    assert len(stock.commands) == 1
    enable.call_async(SetBool.Request(data=True))
    stock.start(cmd_vel)
    forward = cmd_vel, TwistStamped(twist=FORWARD)
    assert stock.run(3.0, forward).distance > 0.3
    enable.call_async(SetBool.Request(data=False))
    assert stock.run(4.5, forward).failures() == []
    assert stock.states[-1].startswith("disabled")


def test_each_killed_node_ends_the_walk_and_rejoins_without_a_jump(node, biped, stock, request):
    run, cmd_vel = biped(*RUN, "--enable"), node.create_publisher(Twist, "cmd_vel", 1)
    stock.start(cmd_vel)
    for count, (stage, name) in enumerate(
        {
            "gait_planner": "gait planner",
            "step_planner": "step planner",
            "joystick_teleop": "joystick node",
        }.items()
    ):
        stock.run(2.6 + 0.15 * count, (cmd_vel, FORWARD))
        assert stock.states[-1] == "walking"
        command = run.kill_node(stage)
        assert stock.run(4.5, (cmd_vel, FORWARD)).failures() == []
        assert len(run.children()) == 3 - count
        assert stock.states[-1].startswith(f"standing: the {name} is silent")

        restarted, since = subprocess.Popen(command), len(stock.commands)
        request.addfinalizer(restarted.wait)
        request.addfinalizer(restarted.terminate)
        stock.wait(
            lambda name=name: name not in stock.states[-1] and cmd_vel.get_subscription_count()
        )
        stock.run(0.5)
        assert np.abs(np.diff(stock.commands[since:], axis=0)).max() < 1e-3
    trace = stock.run(3.5, (cmd_vel, FORWARD))
    assert trace.velocity(trace.time[-1] - 1.7, trace.time[-1])[0] == pytest.approx(0.3, rel=0.1)


def test_a_restarted_balancer_takes_over_a_standing_robot(node, biped, stock, request):
    run, cmd_vel = biped(*RUN, "--enable"), node.create_publisher(Twist, "cmd_vel", 1)
    stock.start(cmd_vel)
    stock.run(2.0, (cmd_vel, Twist(linear=Vector3(x=0.3), angular=Vector3(z=0.4))))
    stock.run(3.0)
    restarted, since = subprocess.Popen(run.kill_node("balance_controller")), len(stock.commands)
    request.addfinalizer(restarted.wait)
    request.addfinalizer(restarted.terminate)
    stock.wait(lambda: len(stock.commands) > since + 2)
    assert stock.run(1.5).failures() == []
    assert np.abs(np.diff(stock.commands[since - 1 :], axis=0)).max() < 0.015  # the servos' sag
    trace = stock.run(3.5, (cmd_vel, FORWARD))
    assert trace.velocity(trace.time[-1] - 1.7, trace.time[-1])[0] == pytest.approx(0.3, rel=0.1)


def test_the_stop_button_outlasts_cmd_vel_and_restarts_until_enable_is_pressed(
    node, biped, stock, request
):
    run = biped(*RUN, "--enable")
    cmd_vel, joy = node.create_publisher(Twist, "cmd_vel", 1), node.create_publisher(Joy, "joy", 5)
    stock.start(cmd_vel, joy)
    released, stop, enable = (
        Joy(axes=[0.0] * 6, buttons=[int(k == held) for k in range(15)]) for held in (-1, 1, 9)
    )
    stock.run(2.0, (cmd_vel, FORWARD))
    joy.publish(stop)
    assert stock.run(3.5, (cmd_vel, FORWARD), (joy, released)).failures() == []
    assert stock.states[-1].startswith("standing: the stop button")

    for command in [run.kill_node(stage) for stage in ("joystick_teleop", "step_planner")]:
        restarted = subprocess.Popen(command)
        request.addfinalizer(restarted.wait)
        request.addfinalizer(restarted.terminate)
    stock.wait(lambda: "silent" in stock.states[-1])
    stock.wait(lambda: "silent" not in stock.states[-1])
    start = stock.trace().time[-1]
    assert stock.run(1.5, (cmd_vel, FORWARD), (joy, released)).sway(start) < 0.005
    assert stock.states[-1].startswith("standing: the stop button")
    joy.publish(enable)
    stock.run(1.0, (cmd_vel, FORWARD), (joy, released))
    assert stock.states[-1] == "walking"


def test_ctrl_c_in_mid_walk_ends_at_a_stand_and_leaves_no_process(node, biped, stock):
    run, cmd_vel = biped(*RUN, "--enable"), node.create_publisher(Twist, "cmd_vel", 1)
    stock.start(cmd_vel)
    stock.run(2.6, (cmd_vel, FORWARD))
    children = run.children()
    run.ctrl_c()
    stock.wait(lambda: run.poll() is not None)
    assert not any(Path(f"/proc/{pid}").exists() for pid in children)
    for _ in range(3000):
        stock.step(0.0)
    assert stock.trace().failures() == []
