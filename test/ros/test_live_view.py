"""`--view`, in headless Chromium."""

import json
import re
import socket
import subprocess
import time
from pathlib import Path

import pytest
from geometry_msgs.msg import Twist
from std_msgs.msg import String

from biped_core.errors import BipedError
from biped_core.ros import qos, topics
from biped_core.ros.loop import Loop
from biped_walk.view.server import free_address

# Without a GPU a frame takes a good part of a second, so the page is given one a second.
SLOW_FRAMES = """
    window.requestAnimationFrame = draw => setTimeout(() => draw(performance.now()), 1000);
    window.cancelAnimationFrame = clearTimeout;
"""


@pytest.fixture
def open_view(biped, page, tmp_path):
    """Start a command, open the address that it prints, and give its process."""

    def start(*arguments):
        options = {"cwd": tmp_path, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = biped(*arguments, "--port", "0", **options)
        address = next(line for line in process.stderr if "http://" in line).split()[-1]
        page.set_viewport_size({"width": 700, "height": 700})
        page.add_init_script(SLOW_FRAMES)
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
    sim = open_view("sim", "--view")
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
    assert "the robot fell" in sim.communicate()[1]
    loop.spin(0.0)
    assert (sim.returncode, twists, page.problems) == (1, [], [])


def test_a_port_that_is_taken_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(BipedError, match="taken"):
        free_address(None, taken.getsockname()[1])


@pytest.mark.parametrize(
    ("words", "message"),
    [(("--port", "8000"), "add --view"), (("--view", "--port", "70000"), "from 1 to 65535")],
)
def test_a_bad_address_gets_one_message(biped, words, message):
    sim = biped("sim", *words, stderr=subprocess.PIPE)
    (line,) = sim.communicate()[1].splitlines()
    assert message in line
    assert sim.returncode == 2
