"""Installs that lack an extra or ROS, and the two lists of what the code needs."""

import ast
import json
import platform
import shlex
import subprocess
import sys
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest

from biped_walk.extras import EXTRAS
from biped_walk.runtime import install_advice
from biped_walk.runtime.install_advice import explain_import_error

ROOT = Path(__file__).parents[2]

# Runs command lines of `biped` without some modules, and prints the status and streams of each.
WITHOUT = """
import contextlib, io, json, logging, sys
logging.getLogger("biped_walk").disabled = True  # its line on a cold cache
modules, lines = json.loads(sys.argv[1])
sys.modules.update(dict.fromkeys(modules))
from biped_walk.cli.main import main
results = []
for line in lines:
    sys.argv, out, errors = ["biped", *line.split()], io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(errors):
        try:
            main()
        except SystemExit as ending:
            results.append((ending.code, out.getvalue(), errors.getvalue()))
print(json.dumps(results))
"""


def biped_without(extras, lines, folder):
    modules = [module for extra in extras for module in EXTRAS[extra]]
    command = [sys.executable, "-c", WITHOUT, json.dumps([modules, list(lines)])]
    return json.loads(subprocess.check_output(command, cwd=folder))


def absent(module):
    return ModuleNotFoundError(f"No module named {module!r}", name=module)


@pytest.fixture
def x86_linux(monkeypatch):
    monkeypatch.delenv("ROS_DISTRO", raising=False)
    monkeypatch.setattr(platform, "system", lambda: "Linux")
    monkeypatch.setattr(platform, "machine", lambda: "x86_64")
    monkeypatch.setattr(install_advice, "_is_systems_python", lambda: False)


def test_without_ros_the_demo_walks_in_one_process_and_its_bag_replays(tmp_path):
    lines = "demo --json --record bag", "replay bag --json", "demo --view"
    demo, replay, view = biped_without(["ros"], lines, tmp_path)
    summary = json.loads(demo[1])
    assert (demo[0], summary["fell"], summary["failures"], summary["ros"]) == (0, False, [], False)
    assert summary["distance"] > 3.0
    assert (tmp_path / summary["picture"]).read_bytes().startswith(b"\x89PNG")
    assert "in one process" in demo[2]
    replayed = json.loads(replay[1])
    assert (replay[0], replayed["max_joint_error"], replayed["warnings"]) == (0, 0.0, [])
    assert replayed["commands"] > 19_000
    assert (view[0], "biped view DIR" in view[2]) == (2, True)


def test_on_a_bare_install_each_command_names_all_that_it_lacks(tmp_path):
    needs = {
        "demo": {"sim"},
        "run --robot jvrc1 --record bag": {"ros", "bags"},
        "sim --view": {"sim", "ros", "view"},
        "pad": {"ros", "pad"},
        "pad --keyboard": {"ros"},
        "scenario turn": {"sim"},
        "scenario turn --flaws rigid": {"sim", "bullet"},
        "scenario turn --record bag": {"sim", "bags"},
        "robot check jvrc1 --json": {"sim"},
        "robot check jvrc1 --live --json": {"ros"},
        "replay bag": {"bags"},
        "report bag": {"bags"},
        "view bag": {"bags", "view"},
        "view bag --rviz": {"bags", "ros"},
        "view --robot jvrc1": {"view", "ros"},
        "animate": {"sim", "view"},
        "papers": {"sim"},
        "bench": {"sim"},
    }
    results = biped_without(EXTRAS, needs, tmp_path)
    for (line, extras), (status, out, message) in zip(needs.items(), results, strict=True):
        assert (status, out, message.count("\n")) == (2, "", 1), line
        assert {extra for extra in EXTRAS if f"[{extra}]" in message} == extras, line


def test_the_advice_installs_only_what_is_missing_into_this_python(x86_linux):
    words = shlex.split(explain_import_error("x", absent("mujoco"), ["sim"]).partition("run: ")[2])
    held = ["numpy<2"] if np.__version__ < "2" else []
    assert (words[-1 - len(held) :], sys.executable in words) == ([*held, "mujoco>=3.11"], True)


def test_the_systems_python_keeps_its_numpy(monkeypatch):
    monkeypatch.setattr(install_advice, "_is_systems_python", lambda: True)
    monkeypatch.setattr(np, "__version__", "1.26.4")
    message = explain_import_error("x", absent("mcap"), ["bags"])
    assert "--user --break-system-packages 'numpy<2' 'mcap>=1.6'" in message


def test_the_ros_wheels_are_advised_only_where_they_serve(x86_linux, monkeypatch):
    def advice():
        return explain_import_error("x", absent("rclpy"), ["ros"]).partition("; ")[2]

    assert "ros-rclpy[fastrtps]" in advice()
    monkeypatch.setattr(platform, "machine", lambda: "aarch64")
    assert advice().endswith("Linux aarch64, so install ROS 2 Jazzy and source its setup.bash")
    monkeypatch.setenv("ROS_DISTRO", "kilted")
    assert advice().endswith("ROS 2 kilted, and add what it lacks with rosdep")


def test_a_ros_that_cannot_be_loaded_is_told_from_a_missing_one(monkeypatch):
    error = ImportError("librcl.so: cannot open shared object file\nA paragraph of rclpy's")
    monkeypatch.setattr(install_advice, "ros_import_error", lambda: error)
    message = explain_import_error("run", error, ["ros"])
    assert "(librcl.so: cannot open shared object file); with a ROS install, source" in message


def test_every_import_is_declared_for_pip_and_for_rosdep():
    packages = {path.parent.name for path in ROOT.glob("*/__init__.py")}
    imported = set()
    for path in (path for package in packages for path in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.partition(".")[0])
    imported -= {*packages, *sys.stdlib_module_names, "coal", "llvmlite"}  # of Pinocchio, Numba
    imported -= {"placo"}  # of a benchmark, in an environment of its own

    by_pip = {"numba", "numpy", "pinocchio", "xacro", "yaml", "rcl_interfaces"}
    by_pip |= {module for modules in EXTRAS.values() for module in modules}
    no_wheel = {"ament_index_python", "controller_manager_msgs", "launch", "launch_ros", "tf2_msgs"}
    assert imported - by_pip == no_wheel

    keys = [key.text for key in ET.parse(ROOT / "package.xml").iter("exec_depend")]
    by_rosdep = {key.removeprefix("python3-").removesuffix("-pip") for key in keys}
    by_rosdep |= {"mcap", "lz4", "zstandard"} if "mcap-ros2-support" in keys else set()
    assert imported - by_rosdep == {
        "plotly",
        "viser",
        "trimesh",
        "PIL",
        "pybullet",
    }  # see install.md
