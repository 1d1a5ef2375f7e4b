"""`biped run` against a robot that this process serves."""

import math
import os
import signal
from pathlib import Path

import pytest
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped, Vector3
from sensor_msgs.msg import Joy
from std_msgs.msg import Float64MultiArray
from std_srvs.srv import SetBool

from biped_walk.processes import STAGES

RUN = ("run", "--robot", "jvrc1", "--sim-time")
FORWARD = Twist(linear=Vector3(x=0.3))


def pid_of(run, stage):
    return next(pid for pid, line in run.children().items() if stage in line)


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
    assert stock.states[-2:] == ["walking", "standing"]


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
    assert outcome(goals, goal)[0] == "refused"
    goal.header.frame_id = "odom"
    assert outcome(goals, goal)[0] == "done"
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


@pytest.mark.parametrize("stage", ["gait_planner", "step_planner"])
def test_when_a_planner_dies_the_others_bring_the_robot_to_a_stand(node, biped, stock, stage):
    run, cmd_vel = biped(*RUN, "--enable"), node.create_publisher(Twist, "cmd_vel", 1)
    stock.start(cmd_vel)
    stock.run(2.6, (cmd_vel, FORWARD))
    os.kill(pid_of(run, stage), signal.SIGKILL)
    assert stock.run(4.5, (cmd_vel, FORWARD)).failures() == []
    assert len(run.children()) == 3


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
