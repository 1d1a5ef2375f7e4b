"""Which middleware ROS will load, and whether it can. Nothing here loads rclpy.

rcl reads RMW_IMPLEMENTATION when its library loads, and ends the process if that one is missing.
So the choice has to be made, and checked, before rclpy is imported.
"""

import os
import subprocess
import sys
from pathlib import Path

from biped_core.errors import BipedError

CHOICE = "RMW_IMPLEMENTATION"
FAST_DDS, CYCLONE_DDS = "rmw_fastrtps_cpp", "rmw_cyclonedds_cpp"
OLD_PROFILE, NEW_PROFILE = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"

_PROBE = "try: import rclpy.node\nexcept ImportError: pass"  # a missing ROS gets its own advice


def chosen_middleware() -> str:
    """Return the name of the one that is exported, or else of ROS's default."""
    return os.environ.get(CHOICE) or FAST_DDS


def middleware_loads() -> bool:
    """Return whether rcl accepts the exported choice. In doubt, a child process tries it."""
    name = os.environ.get(CHOICE)
    if not name or (name == FAST_DDS and _has_library(name)):
        return True
    return subprocess.run([sys.executable, "-P", "-c", _PROBE], capture_output=True).returncode == 0


def require_middleware() -> None:
    """Refuse a choice that would end this process, or its nodes, with rcl's own error."""
    if not middleware_loads():
        raise BipedError(
            f"{CHOICE} is {chosen_middleware()!r}, which this ROS cannot load; install that "
            f"middleware, or run: unset {CHOICE}"
        )


def has_fast_dds_3() -> bool:
    """Return whether Fast DDS is surely Kilted's or a later one, which reads `NEW_PROFILE`.

    Jazzy's reads only `OLD_PROFILE`, of which Kilted warns. The library was renamed with it.
    """
    return _has_library("fastdds") and not _has_library("fastrtps")


def _has_library(name: str) -> bool:
    folders = [*os.environ.get("LD_LIBRARY_PATH", "").split(os.pathsep), f"{sys.prefix}/lib"]
    return any(any(Path(folder).glob(f"lib{name}.so*")) for folder in folders if folder)
