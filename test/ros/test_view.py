"""`--view` and `biped view`: in headless Chromium, and for RViz."""

import io
import json
import re
import socket
import subprocess
import time
from argparse import Namespace
from pathlib import Path

import numpy as np
import pytest
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from PIL import Image
from sensor_msgs.msg import JointState
from std_msgs.msg import Header, String
from visualization_msgs.msg import MarkerArray

from biped_core.errors import BipedError
from biped_core.ros import qos, topics
from biped_core.ros.loop import Loop
from biped_walk.bringup.arguments import REPLAY_ARGUMENTS, read_arguments
from biped_walk.bringup.programs import replay_programs
from biped_walk.cli import view
from biped_walk.cli.options import make_parser
from biped_walk.logs.bag.reading import open_recording
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import Trace
from biped_walk.view.playback import Playback
from biped_walk.view.rviz import transforms
from biped_walk.view.server import free_address
from biped_walk.walker import Walker

# Without a GPU a frame takes up to a second. So there are few, and blank until `drawing` is set.
SPARE_THE_CPU = """
    window.drawing = false;
    window.requestAnimationFrame = draw =>
        setTimeout(() => draw(performance.now()), window.drawing ? 1000 : 150);
    window.cancelAnimationFrame = clearTimeout;
    const gl = WebGL2RenderingContext.prototype;
    for (const name of Object.keys(gl).filter(name => /^(clear$|blit|draw[AE])/.test(name))) {
        const call = gl[name];
        gl[name] = function (...all) { if (window.drawing) call.apply(this, all); };
    }
"""


@pytest.fixture(scope="module")
def walked(profile, tmp_path_factory):
    """A bag of 4 s along a curve, and the simulator's truth at each millisecond."""
    bag, rows = tmp_path_factory.mktemp("view") / "<b>bag", []
    with Walker(profile, record=bag) as walker:
        simulator = Simulator(profile, walker.stance, Conditions())
        walker.set_velocity(0.4, 0.0, 0.3)
        for _ in range(4001):
            rows.append(simulator.truth())
            simulator.step(walker.tick(simulator.sense()))
    return bag, Trace(rows, profile.sole.size)


@pytest.fixture
def open_view(biped, page, tmp_path):
    """Start a command, open the address that it prints, and give its process."""

    def start(*arguments):
        options = {"cwd": tmp_path, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = biped(*arguments, "--port", "0", **options)
        address = next(line for line in process.stderr if "http://" in line).split()[-1]
        page.set_viewport_size({"width": 800, "height": 600})
        page.add_init_script(SPARE_THE_CPU)
        page.requested = set()
        page.on("request", lambda request: page.requested.add(request.url))
        page.goto(address)
        return process

    return start


def hold(page, name):
    page.get_by_role("button", name=name).hover()
    page.mouse.down()


def wait_for_state(page, name):
    page.get_by_role("status").filter(has_text=re.compile(f"^{name}")).wait_for()


def orange_pixels(page):
    red, _, blue = np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("RGB"), int).T
    return (red - blue > 100).sum()


def spin_until(loop, condition):
    deadline = time.monotonic() + 300.0
    while not condition():
        assert time.monotonic() < deadline
        loop.spin(0.05)


def test_a_page_takes_over_the_demo_which_ends_when_it_closes(open_view, page):
    demo = open_view("demo", "--view", "--json")
    hold(page, "Turn left")
    page.get_by_text("It is yours").wait_for()
    wait_for_state(page, "walking")
    page.mouse.up()
    wait_for_state(page, "standing")
    children = demo.children()
    assert len(children) == 5
    assert {url for url in page.requested if url.startswith("http")} == {page.url}
    assert not page.problems

    page.close()
    summary = json.loads(demo.communicate()[0])
    assert (demo.returncode, summary["fell"]) == (0, False)
    assert not any(Path(f"/proc/{pid}").exists() for pid in children)


def test_the_simulator_is_steered_only_while_a_page_holds_on(node, open_view, page):
    loop, twists = Loop(node), []
    loop.subscribe(Twist, topics.CMD_VEL, twists.append, qos.RELIABLE)
    simulator = open_view("sim", "--view")
    address = page.url
    assert address.startswith("http://127.0.0.1:")
    wait_for_state(page, "no controller")
    assert node.count_subscribers(topics.COMMANDS) == 1  # the balancer takes each for a controller

    reason = '<img src=x onerror="throw 1">'
    node.create_publisher(String, topics.STATE, qos.LATCHED).publish(
        String(data=f"fault: {reason}")
    )
    page.get_by_text(reason).wait_for()

    hold(page, "Step right")
    spin_until(loop, lambda: len(twists) > 3)
    assert twists[0].linear.y < 0.0 == twists[0].linear.x
    page.goto("about:blank")
    spin_until(loop, lambda: twists[-1] == Twist())
    page.mouse.up()

    page.goto(address)
    twists.clear()
    page.get_by_role("button", name="behind").click()  # with no controller, any shove is too much
    assert "the robot fell" in simulator.communicate()[1]
    loop.spin(0.0)
    assert (simulator.returncode, twists, page.problems) == (1, [], [])


def test_a_port_that_is_taken_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(BipedError, match="taken"):
        free_address(None, taken.getsockname()[1])


def test_a_bag_is_drawn_where_the_robot_really_was(walked):
    bag, truth = walked
    with open_recording(bag) as recording:
        playback = Playback(recording)
    for tick in (0, 2000, 3300, 4000):
        snapshot, root = playback.snapshot(1e-3 * tick + 1e-4), truth.trunk.rows[tick]
        assert snapshot.angles == pytest.approx(truth.joints[tick], abs=1e-6)
        assert snapshot.T_odom_trunk[:3, 3] == pytest.approx(root[:3], abs=0.02)
        assert snapshot.T_odom_trunk[:3, :3].ravel() == pytest.approx(root[3:], abs=0.02)
    assert snapshot.state == "walking"
    assert len(snapshot.footprints) > 5
    for sole in snapshot.footprints:
        assert np.abs(truth.soles[sole.side].xy - complex(sole.x, sole.y)).min() < 0.02
    assert np.abs(snapshot.overlay.points @ (1, 1j, 0) - truth.com[-1]).max() < 0.3

    root, footprint = transforms(snapshot.T_odom_trunk, snapshot.overlay.ground, Header(), ["root"])
    assert (root.child_frame_id, footprint.child_frame_id) == ("root", "base_footprint")
    assert root.transform.translation.z > 0.7
    assert footprint.transform.translation.z == pytest.approx(0.0, abs=0.01)


def test_a_bag_plays_pauses_and_follows_the_slider(walked, open_view, page):
    open_view("view", str(walked[0]), "--start", "3")
    wait_for_state(page, "walking")
    page.get_by_text("<b>bag").wait_for()
    page.get_by_role("button", name="Pause").click()
    page.get_by_role("button", name="Play").wait_for()
    page.get_by_role("slider").press("Home")
    box = page.get_by_role("textbox").element_handle()
    page.wait_for_function("box => box.value == 0", arg=box, polling=100)
    page.get_by_role("button", name="+10 ms").click()
    page.wait_for_function("box => box.value == 0.01", arg=box, polling=100)
    wait_for_state(page, "(rising|disabled)")
    assert not page.get_by_role("button", name="Forward").count()
    page.get_by_role("button", name="Play").click()
    wait_for_state(page, "walking")

    page.evaluate("window.drawing = true")
    deadline = time.monotonic() + 120.0
    while orange_pixels(page) < 2000:  # the robot's colour
        assert time.monotonic() < deadline
        page.wait_for_timeout(1000)
    assert not page.problems


def test_the_player_of_the_launch_file_publishes_only_what_rviz_shows(walked, node, biped, profile):
    values = read_arguments(REPLAY_ARGUMENTS, {"bag": str(walked[0]), "start": "3"})
    player, publisher, _ = replay_programs(values)
    assert publisher.arguments[-1] == "joint_states:=shown_joints"
    biped(*player.arguments)
    loop, joints, poses, markers = Loop(node), [], [], []
    loop.subscribe(JointState, "/replay/shown_joints", joints.append, qos.STREAM)
    loop.subscribe(Odometry, "/replay/odom", poses.append, qos.STREAM)
    loop.subscribe(MarkerArray, "/replay/walk/markers", markers.append, qos.STREAM)
    spin_until(loop, lambda: joints and poses and markers and "player" in node.get_node_names())
    assert tuple(joints[0].name) == profile.joint_names
    assert poses[0].pose.pose.position.x > 0.3
    published = dict(node.get_publisher_names_and_types_by_node("player", "/")).keys()
    shown = {f"/replay/{name}" for name in ("shown_joints", "odom", "walk/markers", "walk/state")}
    assert published - {"/rosout", "/parameter_events", "/replay/tf"} == shown


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("view", "give a bag's path, or --robot"),
        ("view --robot jvrc1 --speed 2", "--speed is for a bag"),
        ("view --robot jvrc1 --port 70000", "from 1 to 65535"),
        ("view BAG --rviz --port 0", "--rviz serves none"),
        ("view BAG --rviz --speed nan", "from 0.01 to 100"),
        ("view BAG --rviz --start -1", "0 or more"),
        ("view BAG --port 0 --start 5", "the bag ends at 4.000 s"),
    ],
)
def test_bad_options_are_refused_with_what_would_work(walked, node, words, message):
    arguments = make_parser().parse_args(
        [str(walked[0]) if word == "BAG" else word for word in words.split()],
        Namespace(ros_args=[]),
    )
    with pytest.raises(BipedError, match=message):
        view.run(arguments)
