"""The commands under what a user's shell and install may hold."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from sensor_msgs.msg import JointState

from biped_core.ros.loop import Loop
from biped_core.ros.qos import NEWEST

ABSENT = {"RMW_IMPLEMENTATION": "rmw_absent_cpp"}


def test_the_simulator_binds_loopback_alone_and_meets_this_computers_nodes(node, biped, tmp_path):
    (tmp_path / "DEFAULT_FASTRTPS_PROFILES.xml").write_text("it would complain of this")
    settings = {"ROS_LOCALHOST_ONLY": "0", "CYCLONEDDS_URI": "mine.xml", **ABSENT}
    exported = {name: value for name, value in os.environ.items() if "_FILE" not in name}
    exported |= settings | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}  # binds every interface
    sim = biped("sim", env=exported, cwd=tmp_path, stderr=subprocess.PIPE)
    line = sim.stderr.readline()
    assert all(name in line for name in (*settings, "DEFAULT_FASTRTPS_PROFILES.xml", "--subnet"))
    assert any("stands" in line for line in sim.stderr)

    loop, states, deadline = Loop(node), [], time.monotonic() + 300.0
    loop.subscribe(JointState, "joint_states", states.append, NEWEST)
    while not states:
        assert time.monotonic() < deadline
        loop.spin(0.1)
    files = {os.readlink(fd) for fd in Path(f"/proc/{sim.pid}/fd").iterdir()}
    rows = [line.split() for line in Path("/proc/net/udp").read_text().splitlines()[1:]]
    assert {row[1].split(":")[0] for row in rows if f"socket:[{row[9]}]" in files} == {"0100007F"}


@pytest.mark.parametrize("line", ["pad", "sim --subnet"])
def test_a_command_that_follows_the_settings_names_a_missing_middleware(biped, line):
    command = biped(*line.split(), env=os.environ | ABSENT, stderr=subprocess.PIPE)
    message = command.stderr.read()
    assert (command.wait(), message.count("\n")) == (2, 1)
    assert "'rmw_absent_cpp', which this ROS cannot load" in message


def test_the_demo_loads_ros_though_the_exported_middleware_is_missing(biped, tmp_path):
    demo = biped("demo", env=os.environ | ABSENT, cwd=tmp_path, stderr=subprocess.PIPE)
    assert "ignores RMW_IMPLEMENTATION" in demo.stderr.readline()
    assert any(line.startswith("Starting the four nodes") for line in demo.stderr)


def test_the_pad_starts_from_colcons_script_without_pips_metadata(node):
    script = "__requires__ = 'not-from-pip'\nfrom biped_walk.cli.main import main\nmain()"
    options = {"stdin": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script, "pad"], **options) as pad:
        started = any(line.startswith("Looking for a pad") for line in pad.stderr)
        pad.terminate()
    assert started
