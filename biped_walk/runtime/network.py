"""Which computers and programs the nodes can reach.

All of it is done through the environment, so it holds for the processes that start afterwards.
"""

import os
import random
import re
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from biped_core.errors import BipedError
from biped_core.profile.loading import config_folder
from biped_walk.runtime.middleware import (
    CHOICE,
    CYCLONE_DDS,
    FAST_DDS,
    NEW_PROFILE,
    OLD_PROFILE,
    chosen_middleware,
    has_fast_dds_3,
    middleware_loads,
    require_middleware,
)

_RANGE, _PEERS = "ROS_AUTOMATIC_DISCOVERY_RANGE", "ROS_STATIC_PEERS"
_SERVER, _EASY_MODE = "ROS_DISCOVERY_SERVER", "ROS2_EASY_MODE"  # of Fast DDS
_TRANSPORTS, _CYCLONE_FILE = "FASTDDS_BUILTIN_TRANSPORTS", "CYCLONEDDS_URI"
# The names, or their beginnings, of all that could take a node off the loopback interface.
_NETWORK_SETTINGS = (
    *(CHOICE, "RCL_ASSERT_RMW_ID_MATCHES", _RANGE, _PEERS, "ROS_LOCALHOST_ONLY"),
    *(_SERVER, _EASY_MODE, "ROS_SUPER_CLIENT", "FASTRTPS_", "FASTDDS_", _CYCLONE_FILE, "ZENOH_"),
)
_SEPARATING = (CHOICE, _SERVER, _EASY_MODE, _TRANSPORTS)  # a program with one meets none without
_SERVER_PORT = 11811  # where none is given
_DOMAINS = range(10, 101)  # above these, DDS's ports reach Linux's ephemeral ones
_FIRST_PORT, _PORTS_PER_DOMAIN = 7400, 250  # of the DDS wire protocol


def default_to_localhost() -> None:
    """Discover on this computer only, unless a setting that the middleware reads says otherwise."""
    settings = [_RANGE, _PEERS]
    if chosen_middleware() == CYCLONE_DDS:
        settings += [_CYCLONE_FILE]
    elif chosen_middleware().startswith("rmw_fastrtps"):
        settings += [_SERVER, OLD_PROFILE, *([_EASY_MODE, NEW_PROFILE] if has_fast_dds_3() else [])]
    if not any(os.environ.get(name) for name in settings):
        os.environ[_RANGE] = "LOCALHOST"


def limit_discovery(subnet: bool) -> None:
    """Keep a simulator and its nodes on this computer, whatever is exported, unless `subnet`.

    They keep the user's domain, and so meet the other programs on this computer. For that they
    also keep Cyclone DDS, and a discovery server that runs on 127.0.0.1.
    """
    if subnet:
        os.environ[_RANGE] = "SUBNET"
        require_middleware()
        return
    is_cyclone = chosen_middleware() == CYCLONE_DDS and middleware_loads()
    settings = _cyclone_on_loopback() if is_cyclone else _fast_dds_on_loopback()
    if _uses_local_server():
        kept = _SERVER, "ROS_SUPER_CLIENT"
        settings |= {name: os.environ[name] for name in kept if name in os.environ}
    if ignored := _replace_settings(settings):
        advice = "; a simulator follows your settings with --subnet or subnet:=true"
        if file := settings.get(_CYCLONE_FILE):
            advice = f"; a program meets it after: export {_CYCLONE_FILE}={file}{advice}"
        elif not is_cyclone and (apart := [name for name in ignored if name in _SEPARATING]):
            advice = f"; a program meets it after: unset {' '.join(apart)}{advice}"
        _say_ignored(ignored, advice)


def stay_on_loopback() -> None:
    """Choose Fast DDS over loopback alone. Call this before rclpy is imported."""
    if ignored := _replace_settings(_fast_dds_on_loopback()):
        _say_ignored(ignored)


def limit_gazebo(subnet: bool) -> None:
    """Keep Gazebo's own transport on 127.0.0.1, whatever is exported, unless `subnet`."""
    if subnet:
        return
    ignored = [
        name for name in ("GZ_IP", "GZ_RELAY") if os.environ.pop(name, "") not in ("", "127.0.0.1")
    ]
    os.environ["GZ_IP"] = "127.0.0.1"
    if ignored:
        _say_ignored(ignored, "; subnet:=true follows your settings")


def avoid_shared_memory() -> None:
    """Have Fast DDS use UDP alone, unless the user has chosen its transports.

    When a node joins, its shared-memory transport may check that node's port inside `publish`, and
    sleep there for a third of a second. That is long enough to fall.
    """
    os.environ.setdefault(_TRANSPORTS, "UDPv4")


@contextmanager
def private_network() -> Iterator[None]:
    """Put the nodes that this process starts out of any robot's reach.

    They get a ROS domain that nothing on this computer uses, over loopback only. A process that
    has nodes of its own calls `stay_on_loopback` first, or it may have loaded another middleware.
    """
    rclpy = sys.modules.get("rclpy")
    if rclpy and (loaded := rclpy.get_rmw_implementation_identifier()) != FAST_DDS:
        raise BipedError(f"a private network needs {FAST_DDS}, not {loaded}; run: unset {CHOICE}")
    before = dict(os.environ)
    domain, claim = _claim_domain()
    _replace_settings(_fast_dds_on_loopback() | {"ROS_DOMAIN_ID": str(domain)})
    try:
        with claim:
            yield
    finally:
        os.environ.clear()
        os.environ.update(before)


def _fast_dds_on_loopback() -> dict[str, str]:
    """Return settings that bind 127.0.0.1 alone.

    The range LOCALHOST would not do: it listens on every interface, and answers a robot that has
    this computer as a static peer.
    """
    names = [NEW_PROFILE] if has_fast_dds_3() else [NEW_PROFILE, OLD_PROFILE]
    return dict.fromkeys(names, str(config_folder() / "loopback_dds.xml")) | {
        CHOICE: FAST_DDS,
        _RANGE: "SYSTEM_DEFAULT",  # any other value adds its own transport or peers
        "SKIP_DEFAULT_XML_FILE": "1",  # a profile in the working folder
    }


def _cyclone_on_loopback() -> dict[str, str]:
    """Return settings that bind 127.0.0.1 alone, where the user's could name a robot as a peer.

    Bound so, Cyclone DDS meets only programs that are bound likewise. So without such settings it
    gets the range LOCALHOST, which seeks no other computer and meets every program on this one.
    """
    if not (os.environ.get(_CYCLONE_FILE) or os.environ.get(_PEERS)):
        return {CHOICE: CYCLONE_DDS, _RANGE: "LOCALHOST"}
    file = config_folder() / "loopback_cyclonedds.xml"
    return {CHOICE: CYCLONE_DDS, _RANGE: "SYSTEM_DEFAULT", _CYCLONE_FILE: f"file://{file}"}


def _uses_local_server() -> bool:
    named = re.fullmatch(r";*(?:localhost|127\.0\.0\.1)(?::(\d+))?;*", os.environ.get(_SERVER, ""))
    return named is not None and int(named[1] or _SERVER_PORT) in _ports_in_use()


def _replace_settings(settings: dict[str, str]) -> list[str]:
    """Export these in place of the user's, and return those of theirs that no longer count."""
    names = [name for name in os.environ if name.startswith(_NETWORK_SETTINGS)]
    before = {name: os.environ.pop(name) for name in sorted(names)}
    alike = {(_RANGE, "LOCALHOST"), ("ROS_LOCALHOST_ONLY", "1"), (_TRANSPORTS, "UDPv4")}
    alike |= settings.items()
    if os.environ.get("ROS_DISTRO"):  # its setup.bash exports this, so it is not the user's choice
        alike.add((_RANGE, "SUBNET"))
    ignored = [name for name, value in before.items() if value and (name, value) not in alike]
    if os.environ.get("SKIP_DEFAULT_XML_FILE") != "1" and "SKIP_DEFAULT_XML_FILE" in settings:
        ignored += [path.name for path in Path().glob("DEFAULT_FAST*_PROFILES.xml")]
    os.environ.update(settings)
    return ignored


def _say_ignored(names: list[str], advice: str = "") -> None:
    line = f"biped: to stay on this computer, this run ignores {', '.join(names)}{advice}"
    print(line, file=sys.stderr, flush=True)


def _claim_domain() -> tuple[int, socket.socket]:
    """Return a domain with none of its ports in use, and a socket that holds its last port."""
    used = {(port - _FIRST_PORT) // _PORTS_PER_DOMAIN for port in _ports_in_use()}
    users = os.environ.get("ROS_DOMAIN_ID", "").strip().lstrip("0")
    claim = socket.socket(type=socket.SOCK_DGRAM)
    for domain in random.sample(_DOMAINS, len(_DOMAINS)):
        if domain not in used and str(domain) != users:
            try:
                claim.bind(("127.0.0.1", _FIRST_PORT + _PORTS_PER_DOMAIN * (domain + 1) - 1))
            except OSError:
                continue
            return domain, claim
    claim.close()
    raise BipedError("no ROS domain is free on 127.0.0.1; check that the loopback interface is up")


def _ports_in_use() -> list[int]:
    tables = [path.read_text() for path in Path("/proc/net").glob("udp*")]
    addresses = [line.split()[1] for table in tables for line in table.splitlines()[1:]]
    return [int(address.rpartition(":")[2], 16) for address in addresses]
