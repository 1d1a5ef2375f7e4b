"""Which computers and programs the nodes can reach."""

import os
import random
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from biped_core.errors import BipedError
from biped_core.profile.loading import config_folder

_PROFILE_FILES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")
_RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
_DISCOVERY_SETTINGS = (
    _RANGE,
    "ROS_LOCALHOST_ONLY",
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "CYCLONEDDS_URI",
    *_PROFILE_FILES,
)
_DOMAINS = range(10, 101)  # above these, DDS's ports reach Linux's ephemeral ones
_FIRST_PORT, _PORTS_PER_DOMAIN = 7400, 250  # of the DDS wire protocol


def default_to_localhost() -> None:
    """Discover on this computer only, unless the user has a setting for discovery."""
    if not any(os.environ.get(name) for name in _DISCOVERY_SETTINGS):
        os.environ[_RANGE] = "LOCALHOST"


def limit_discovery(subnet: bool) -> None:
    """Keep a launched simulator's joint commands from a robot on the same network.

    Discover on this computer only, unless `subnet` or a setting of the user's says otherwise.
    """
    if subnet:
        os.environ[_RANGE] = "SUBNET"
        return
    # The setup.bash of a ROS install exports SUBNET by itself, so it is not the user's choice.
    if os.environ.get("ROS_DISTRO") and os.environ.get(_RANGE) == "SUBNET":
        del os.environ[_RANGE]
    default_to_localhost()


def avoid_shared_memory() -> None:
    """Have Fast DDS use UDP alone, unless the user has chosen its transports.

    When a node joins, its shared-memory transport may check that node's port inside `publish`, and
    sleep there for a third of a second. That is long enough to fall.
    """
    os.environ.setdefault("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")


@contextmanager
def private_network() -> Iterator[None]:
    """Put the nodes that this process starts out of any robot's reach.

    They get a ROS domain that nothing on this computer uses, over loopback only.
    """
    before = dict(os.environ)
    domain, claim = _claim_domain()
    for name in before:
        if name in _DISCOVERY_SETTINGS or name.startswith(("FASTDDS_", "ROS_SUPER_CLIENT")):
            del os.environ[name]
    os.environ.update(
        dict.fromkeys(_PROFILE_FILES, str(config_folder() / "loopback_dds.xml")),
        ROS_DOMAIN_ID=str(domain),
        RMW_IMPLEMENTATION="rmw_fastrtps_cpp",
        ROS_AUTOMATIC_DISCOVERY_RANGE="SYSTEM_DEFAULT",  # any other value adds its own transport
        SKIP_DEFAULT_XML_FILE="1",
    )
    try:
        with claim:
            yield
    finally:
        os.environ.clear()
        os.environ.update(before)


def _claim_domain() -> tuple[int, socket.socket]:
    """Return a domain with none of its ports in use, and a socket that holds its last port."""
    tables = [path.read_text() for path in Path("/proc/net").glob("udp*")]
    addresses = [line.split()[1] for table in tables for line in table.splitlines()[1:]]
    ports = [int(address.rpartition(":")[2], 16) for address in addresses]
    used = {(port - _FIRST_PORT) // _PORTS_PER_DOMAIN for port in ports}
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
