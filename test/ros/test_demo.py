"""`biped demo` and `biped sim`."""

import json
import os
import subprocess
import time
from pathlib import Path

from geometry_msgs.msg import Twist, Vector3
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState

from biped_core.ros.loop import Loop
from biped_core.ros.qos import NEWEST


def test_the_demo_walks_and_leaves_a_picture(biped, tmp_path):
    demo = biped("demo", "--json", cwd=tmp_path, stdout=subprocess.PIPE)
    summary = json.loads(demo.communicate()[0])
    assert (demo.returncode, summary["fell"], summary["failures"]) == (0, False, [])
    assert summary["distance"] > 3.0
    assert (tmp_path / summary["picture"]).read_bytes().startswith(b"\x89PNG")


def test_the_demo_keeps_to_itself_and_ctrl_c_leaves_nothing(node, biped, tmp_path):
    demo = biped("demo", cwd=tmp_path, stderr=subprocess.PIPE)
    assert any(line.startswith("[1/") for line in demo.stderr)
    children = demo.children()
    assert len(children) == 4
    assert node.count_publishers("leg_controller/commands") == 0  # it left the domain it was given

    files = {os.readlink(fd) for pid in children for fd in Path(f"/proc/{pid}/fd").iterdir()}
    tables = [Path("/proc/net", name).read_text() for name in ("udp", "tcp")]
    rows = [line.split() for table in tables for line in table.splitlines()[1:]]
    addresses = {row[1].split(":")[0] for row in rows if f"socket:[{row[9]}]" in files}
    assert addresses == {"0100007F"}

    demo.ctrl_c()
    assert "Traceback" not in demo.stderr.read()
    assert demo.wait() == 130
    assert not any(Path(f"/proc/{pid}").exists() for pid in children)


def test_sim_and_run_walk_together_under_a_namespace(node, biped):
    namespace = "--ros-args", "-r", "__ns:=/one"
    biped("sim", *namespace)
    biped("run", "--robot", "jvrc1", "--sim-time", "--enable", *namespace)
    loop, knees, clocks = Loop(node), [0.0], []
    cmd_vel = node.create_publisher(Twist, "/one/cmd_vel", 1)

    def on_joints(state):
        knees.append(state.position[state.name.index("L_KNEE")])

    loop.subscribe(JointState, "/one/joint_states", on_joints, NEWEST)
    loop.subscribe(Clock, "/clock", clocks.append, NEWEST)
    deadline, lifts = time.monotonic() + 300.0, 0
    while lifts < 3:
        assert time.monotonic() < deadline
        cmd_vel.publish(Twist(linear=Vector3(x=0.2)))
        time.sleep(0.02)
        before = knees[-1]
        loop.spin(0.0)
        lifts += before < 1.05 <= knees[-1]
    assert clocks[-1].clock.sec >= 2
