"""`--record`, and the replay of what the four nodes did."""

import os
import signal
import struct
import subprocess
import time

import pytest
from geometry_msgs.msg import PoseStamped, Twist, Vector3
from sensor_msgs.msg import Joy
from std_msgs.msg import Float64MultiArray
from std_srvs.srv import SetBool, Trigger

from biped_core.messages import journal
from biped_core.ros.qos import RESEND_TIME
from biped_walk.logs.bag.reading import open_recording

RUN = ("run", "--robot", "jvrc1", "--sim-time", "--enable")


def child(run, name):
    return next(pid for pid, line in run.children().items() if name in line)


def wait_until_recorded(stock, bag, stage, starts):
    """DDS may take seconds to show a new node to the recorder."""
    for _ in range(60):
        with open_recording(bag) as recording:
            entries = journal.entries(bytes(recording.streams.journals[stage]))
            if sum(entry.kind == journal.START for entry in entries) == starts:
                return
        stock.run(0.02)  # a node sends its journal only when it has work
        time.sleep(0.5)
    pytest.fail(f"the recorder never heard {stage} start")


def test_an_eventful_walk_replays_exactly(node, biped, stock, command, copy_bag, tmp_path):
    bag = tmp_path / "a walk"
    run = biped(*RUN, "--record", bag)
    kinds = {"cmd_vel": Twist, "joy": Joy, "goal_pose": PoseStamped}
    kinds["walk/footsteps"] = Float64MultiArray
    cmd_vel, joy, goals, lists = (node.create_publisher(k, name, 1) for name, k in kinds.items())
    enable, reset = (
        node.create_client(SetBool, "walk/enable"),
        node.create_client(Trigger, "walk/reset"),
    )
    stock.start(cmd_vel, joy, goals, lists)
    forward, goal = (cmd_vel, Twist(linear=Vector3(x=0.3))), PoseStamped()
    goal.pose.position.x, goal.pose.orientation.w = 2.0, 1.0

    lists.publish(Float64MultiArray(data=[0, 0.1, 0.11, 0, 0, 1, 0.1, -0.11, 0, 0]))
    stock.run(1.2)
    goals.publish(goal)
    stock.run(0.8)
    os.kill(child(run, "recorder"), signal.SIGSTOP)  # the walk goes on without it
    try:
        stock.run(1.0, forward)
    finally:
        os.kill(child(run, "recorder"), signal.SIGCONT)
    resent = time.monotonic() + RESEND_TIME  # until then, a killed node takes entries with it
    stock.run(1.0, (joy, Joy(axes=[0.5, 0.6, 0.0], buttons=[0] * 9 + [1])))
    time.sleep(max(resent - time.monotonic(), 0.0))
    with subprocess.Popen(run.kill_node("step_planner")) as restarted:
        try:
            stock.wait(lambda: "step planner is silent" in stock.states[-1])
            stock.wait(lambda: "silent" not in stock.states[-1])
            wait_until_recorded(stock, bag, "step_planner", starts=2)
            reset.call_async(Trigger.Request())
            stock.run(1.0, forward)
            enable.call_async(SetBool.Request(data=False))
            stock.wait(lambda: stock.states[-1].startswith("disabled"))
        finally:
            restarted.terminate()
    run.ctrl_c()
    run.wait()

    status, exact, _ = command("replay", bag, "--json")
    assert (status, exact["max_joint_error"], exact["journalled"]) == (0, 0.0, True)
    assert exact["commands"] >= len(stock.commands) - 1
    assert not [gap for gap in exact["gaps"] if "journal" in gap["topic"]]
    assert command("report", bag, "--json")[1]["fell"] is False

    _, changed, _ = command("replay", bag, "--set", "gait.lift=0.07", "--json")
    first = changed["first_difference"]
    assert (changed["matches"], changed["max_joint_error"] > 0.01) == (False, True)
    assert set(changed["by_second"][: int(first["time"])]) <= {0.0}
    assert "did you mean 'lift'" in command("replay", bag, "--set", "gait.lyft=0.07")[2]

    commands = []

    def alter_one_command(topic, _, data):
        commands.extend([data] * (topic == "/leg_controller/commands"))
        if len(commands) == 1000 and commands[-1] is data:
            data = bytes(data[:-8]) + struct.pack("<d", struct.unpack("<d", data[-8:])[0] + 0.25)
        return [(topic, data)]

    worst = command("replay", copy_bag(bag, alter_one_command), "--json")[1]["worst_difference"]
    assert (worst["joint"], worst["error"]) == ("R_ANKLE_P", pytest.approx(0.25))

    plans = []

    def lose_some_plans(topic, _, data):
        plans.extend([data] * (topic == "/walk/journal/gait_planner"))
        return [(topic, data)] * (not (300 < len(plans) < 320 and plans[-1] is data))

    status, _, errors = command("replay", copy_bag(bag, lose_some_plans))
    assert (status, "walk/journal/gait_planner has a gap" in errors) == (0, True)

    (bag / "metadata.yaml").unlink()
    [file] = bag.iterdir()
    os.truncate(file, int(0.7 * file.stat().st_size))
    status, cut, errors = command("replay", bag, "--json")
    assert (status, cut["max_joint_error"], "is cut off" in errors) == (0, 0.0, True)
    assert 0.3 < cut["commands"] / exact["commands"] < 0.9


def test_a_recorder_is_no_controller_and_a_killed_one_loses_little(
    node, biped, stock, command, tmp_path
):
    [taker] = [each for each in node.subscriptions if each.topic_name.endswith("/commands")]
    stock.loop._subscriptions = [each for each in stock.loop._subscriptions if each[0] is not taker]
    stock.loop._wakers.remove(taker.handle)
    node.destroy_subscription(taker)
    run = biped(*RUN, "--record", tmp_path / "bag")
    waiting = "disabled: waiting for a controller on leg_controller/commands"
    stock.wait(lambda: waiting in stock.states)
    deadline = time.monotonic() + 2.0  # longer than a subscriber has to name its joints
    stock.wait(lambda: time.monotonic() > deadline)
    assert stock.states[-1] == waiting

    sent, deadline = stock.simulator.time, time.monotonic() + 1.0
    stock.wait(lambda: time.monotonic() > deadline)
    os.kill(child(run, "recorder"), signal.SIGKILL)
    status, summary, _ = command("report", tmp_path / "bag", "--json")
    with open_recording(tmp_path / "bag") as recording:
        assert recording.samples.stamps[-1] - 1_790_000_000 >= sent
    assert (status, summary["cause"], run.poll()) == (0, None, None)


@pytest.mark.parametrize("arguments", [RUN, ("sim",), ("demo",)], ids=lambda each: each[0])
def test_a_bag_is_never_overwritten(biped, tmp_path, arguments):
    process = biped(*arguments, "--record", tmp_path, cwd=tmp_path, stderr=subprocess.PIPE)
    assert "exists, and a bag never overwrites" in process.communicate()[1]
    assert (process.returncode, list(tmp_path.iterdir())) == (2, [])
