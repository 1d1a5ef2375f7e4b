import json
import subprocess

import numpy as np
from std_msgs.msg import Float64MultiArray

from biped_core.ros import qos, topics
from biped_core.ros.loop import Loop

CHECK = "robot", "check", "--json", "--live"


def outcome(check, serve):
    """Return the exit status, and the failures of each check."""
    while check.poll() is None:
        serve()
    checks = json.loads(check.stdout.read())["checks"]
    return check.returncode, {name: " ".join(each["failures"]) for name, each in checks.items()}


def test_the_simulator_passes_and_is_moved_only_when_asked(biped, node, robot):
    namespace, loop, commands = ("--ros-args", "-r", "__ns:=/hrp"), Loop(node), []
    loop.subscribe(Float64MultiArray, f"hrp/{topics.COMMANDS}", commands.append, qos.RELIABLE)
    simulator = biped("sim", *namespace)

    def check(*options):
        process = biped(
            *CHECK, "jvrc1", "--wait", "200", *options, *namespace, stdout=subprocess.PIPE
        )
        return outcome(process, lambda: loop.spin(0.05))

    assert (check(), commands) == ((0, {"sensors": ""}), [])
    assert check("--sway") == (0, {"sensors": "", "sway": ""})
    moved = np.abs(np.array([each.data for each in commands]) - robot.stance_angles).max(axis=1)
    assert 0.01 < moved.max() < 0.1
    assert moved[-1] < 0.01
    assert simulator.poll() is None, "the robot fell"


def test_a_robot_that_fails_at_rest_is_not_swayed(biped, stock):
    def flip_left_foot(messages):
        messages[2].wrench.force.z *= -1.0
        return messages

    stock.spoil = flip_left_foot
    check = biped(*CHECK, "jvrc1", "--sway", stdout=subprocess.PIPE)
    status, failures = outcome(check, lambda: stock.step(0.001))
    assert (status, list(failures), len(stock.commands)) == (1, ["sensors"], 1)
    assert "sensors.left_foot" in failures["sensors"]


def test_the_sway_finds_swapped_foot_sensors(biped, stock, edited_profile):
    brief = edited_profile(extra="safety: {sway_time: 2}")
    stock.spoil = lambda messages: [messages[index] for index in (0, 1, 3, 2)]
    check = biped(*CHECK, brief, "--sway", stdout=subprocess.PIPE)
    status, failures = outcome(check, lambda: stock.step(0.1 if stock.commands[1:] else 0.001))
    assert (status, failures["sensors"]) == (1, "")
    assert "the foot sensors are swapped" in failures["sway"]


def test_silent_topics_are_named(biped):
    check = biped(*CHECK, "jvrc1", "--wait", "0.2", stdout=subprocess.PIPE)
    status, failures = outcome(check, check.wait)
    assert status == 1
    assert f"nothing came in 0.2 s of {topics.JOINT_STATES}, {topics.IMU}" in failures["sensors"]
