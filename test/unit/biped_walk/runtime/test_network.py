"""What the exported settings become. test/ros/test_exported.py runs nodes under them."""

import os
import socket
import sys

import pytest

from biped_core.errors import BipedError
from biped_walk.runtime import network
from biped_walk.runtime.middleware import CHOICE, CYCLONE_DDS, FAST_DDS, NEW_PROFILE, OLD_PROFILE
from biped_walk.runtime.network import (
    default_to_localhost,
    limit_discovery,
    limit_gazebo,
    private_network,
)

RANGE, SERVER = "ROS_AUTOMATIC_DISCOVERY_RANGE", "ROS_DISCOVERY_SERVER"
JAZZY, KILTED = "libfastrtps.so.2.14", "libfastdds.so.3.2"


@pytest.fixture
def export(monkeypatch, tmp_path):
    """Give `export(library, NAME=value, ...)`, which makes an install that has nothing else set."""

    def export(library=JAZZY, **settings):
        for name in (library, f"lib{FAST_DDS}.so"):
            (tmp_path / name).touch()
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "prefix", str(tmp_path))
        monkeypatch.setattr(os, "environ", {"LD_LIBRARY_PATH": str(tmp_path), **settings})
        return os.environ

    return export


@pytest.mark.parametrize(
    ("name", "value"),
    [
        (RANGE, "SUBNET"),
        ("ROS_LOCALHOST_ONLY", "0"),
        ("ROS_STATIC_PEERS", "127.0.0.2"),
        (SERVER, "127.0.0.2:11811"),
        (SERVER, "127.0.0.1:1"),  # where none runs
        ("ROS2_EASY_MODE", "127.0.0.2"),
        (OLD_PROFILE, "mine.xml"),
        (NEW_PROFILE, "mine.xml"),
        ("FASTDDS_ENVIRONMENT_FILE", "mine.json"),
        ("CYCLONEDDS_URI", "mine.xml"),
        ("ZENOH_SESSION_CONFIG_URI", "mine.json5"),
        (CHOICE, "rmw_zenoh_cpp"),
    ],
)
def test_a_simulator_sets_a_setting_aside_and_says_so_once(export, capsys, name, value):
    plain = export(ROS_DOMAIN_ID="7")
    limit_discovery(subnet=False)
    assert plain["ROS_DOMAIN_ID"] == "7"
    given = export(ROS_DOMAIN_ID="7", **{name: value})
    for _ in ("in launch", "in its simulator"):
        limit_discovery(subnet=False)
    assert given == plain
    (line,) = capsys.readouterr().err.splitlines()
    assert f"ignores {name};" in line


def test_with_subnet_a_simulator_follows_the_settings(export, capsys):
    given = export(ROS_STATIC_PEERS="127.0.0.2")
    limit_discovery(subnet=True)
    assert (given[RANGE], given["ROS_STATIC_PEERS"]) == ("SUBNET", "127.0.0.2")
    assert (OLD_PROFILE in given, capsys.readouterr().err) == (False, "")


def test_gazebo_is_bound_to_loopback_unless_asked(export, capsys):
    given = export(GZ_IP="127.0.0.2", GZ_RELAY="127.0.0.3")
    limit_gazebo(subnet=True)
    assert (given["GZ_IP"], given["GZ_RELAY"]) == ("127.0.0.2", "127.0.0.3")
    limit_gazebo(subnet=False)
    assert (given["GZ_IP"], "GZ_RELAY" in given) == ("127.0.0.1", False)
    assert "ignores GZ_IP, GZ_RELAY;" in capsys.readouterr().err


def test_a_discovery_server_that_runs_on_this_computer_is_kept(export):
    with socket.socket(type=socket.SOCK_DGRAM) as server:
        server.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{server.getsockname()[1]}"
        given = export(**{SERVER: address})
        limit_discovery(subnet=False)
    assert (given[SERVER], given[OLD_PROFILE].endswith("loopback_dds.xml")) == (address, True)


def test_an_installed_cyclone_dds_is_kept_without_its_peers(export, monkeypatch, capsys):
    monkeypatch.setattr(network, "middleware_loads", lambda: True)
    given = export(**{CHOICE: CYCLONE_DDS, RANGE: "SUBNET", "ROS_DISTRO": "jazzy"})
    limit_discovery(subnet=False)
    assert (given[CHOICE], given[RANGE], capsys.readouterr().err) == (CYCLONE_DDS, "LOCALHOST", "")
    given["CYCLONEDDS_URI"] = "mine.xml"
    limit_discovery(subnet=False)
    assert os.path.isfile(given["CYCLONEDDS_URI"].removeprefix("file://"))
    assert f"export CYCLONEDDS_URI={given['CYCLONEDDS_URI']};" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("library", "names"),
    [
        (JAZZY, {OLD_PROFILE, NEW_PROFILE}),
        (KILTED, {NEW_PROFILE}),
        ("libunknown.so", {OLD_PROFILE, NEW_PROFILE}),
    ],
)
def test_the_profiles_old_name_is_left_out_only_on_kilted(export, library, names):
    given = export(library, **{OLD_PROFILE: "mine.xml"})
    with private_network():
        assert {name for name in given if name.endswith("_PROFILES_FILE")} == names
    assert given[OLD_PROFILE] == "mine.xml"


def test_no_network_is_private_once_another_middleware_has_loaded(monkeypatch):
    monkeypatch.setattr("rclpy.get_rmw_implementation_identifier", lambda: CYCLONE_DDS)
    with pytest.raises(BipedError, match=f"unset {CHOICE}"), private_network():
        pass


@pytest.mark.parametrize(
    ("library", "settings", "counts"),
    [
        (JAZZY, {"ROS_LOCALHOST_ONLY": "0"}, False),
        (JAZZY, {"CYCLONEDDS_URI": "mine.xml"}, False),
        (JAZZY, {"CYCLONEDDS_URI": "mine.xml", CHOICE: CYCLONE_DDS}, True),
        (JAZZY, {SERVER: "127.0.0.2", CHOICE: CYCLONE_DDS}, False),
        (JAZZY, {SERVER: "127.0.0.2"}, True),
        (JAZZY, {"ROS_STATIC_PEERS": "127.0.0.2"}, True),
        (JAZZY, {OLD_PROFILE: "mine.xml"}, True),
        (JAZZY, {NEW_PROFILE: "mine.xml"}, False),
        (KILTED, {NEW_PROFILE: "mine.xml"}, True),
    ],
)
def test_only_a_setting_that_the_middleware_reads_is_a_choice(export, library, settings, counts):
    given = export(library, **settings)
    default_to_localhost()
    assert given.get(RANGE) == (None if counts else "LOCALHOST")
