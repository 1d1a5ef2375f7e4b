"""Each test here runs in a private network, with stand-ins for ROS's own executables.

One that is marked `real_manager` gets the real ros2_control, and skips where that is not installed.
"""

import importlib.util
import os
import shlex
import sys
import tempfile
from pathlib import Path

import pytest

from biped_walk.runtime.network import private_network

STOCK = {
    "controller_manager": ["ros2_control_node", "spawner"],
    "joy": ["game_controller_node", "joy_node"],
    "robot_state_publisher": ["robot_state_publisher"],
    "rviz2": ["rviz2"],
}
REAL = ("controller_manager", "robot_state_publisher")  # for a test marked `real_manager`
INDEX = "share/ament_index/resource_index/packages"


def pytest_itemcollected(item):
    prefixes = os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
    # Not `launch`: without ROS, the folder of that name is found instead.
    if importlib.util.find_spec("launch_ros") is None:
        item.add_marker(pytest.mark.skip("ROS launch is not installed, and has no wheel"))
    elif not any(Path(prefix, "lib/biped_walk/biped").exists() for prefix in prefixes):
        item.add_marker(pytest.mark.skip("biped_walk is not built by colcon; run colcon test"))
    elif marker := item.get_closest_marker("real_manager"):
        for package in (*REAL, *marker.args):
            if not any(Path(prefix, INDEX, package).exists() for prefix in prefixes):
                item.add_marker(pytest.mark.skip(f"the ROS package {package} is not installed"))


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_call(item):
    """A hook, because the tests of launch_testing take no fixtures."""
    with private_network(), tempfile.TemporaryDirectory() as folder:  # which restores os.environ
        prefix = Path(folder)
        (prefix / INDEX).mkdir(parents=True)
        for package, executables in STOCK.items():
            if package in REAL and item.get_closest_marker("real_manager"):
                continue
            (prefix / INDEX / package).touch()
            for executable in executables:
                write_stand_in(prefix / "lib" / package / executable)
        os.environ["STAND_IN_REPORTS"] = folder
        os.environ["AMENT_PREFIX_PATH"] = f"{prefix}{os.pathsep}{os.environ['AMENT_PREFIX_PATH']}"
        yield


def write_stand_in(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, str(Path(__file__).with_name("stand_in.py")), path.name]
    path.write_text(f'#!/bin/sh\nexec {shlex.join(command)} "$@"\n')
    path.chmod(0o755)
