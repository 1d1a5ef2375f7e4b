"""What to tell a user for whom an import has failed.

The advice names the missing packages themselves, and not this project with an extra. So it works
after any kind of install, and cannot fetch a stranger's package of this project's name.
"""

import importlib
import importlib.util
import os
import platform
import shlex
import sys
import sysconfig
from collections.abc import Collection

import numpy as np

from biped_walk.extras import EXTRAS, ROS_LAST_PYTHON, ROS_MACHINE, ROS_SYSTEM


def explain_import_error(user: str, error: ImportError, extras: Collection[str]) -> str:
    """Return one line on why `user` cannot run, and how to get all that it lacks of `extras`."""
    lacking = _lacking(extras, error)
    if not lacking:
        broken_ros = "ros" in extras and ros_import_error() is not None
        advice = _broken_ros_advice() if broken_ros else "install that library anew"
        return f"{user} cannot load a library ({_first_line(error)}); {advice}"
    *others, last = (f"[{extra}]" for extra in lacking)
    names = f"extras {', '.join(others)} and {last}" if others else f"extra {last}"
    steps = []
    if "ros" in lacking and (step := _get_ros_without_wheels()):
        steps.append(step)
        del lacking["ros"]
    if requirements := dict.fromkeys(each for some in lacking.values() for each in some):
        steps.append(f"run: {_pip_command(requirements)}")
    return f"{user} needs the {names} ({_first_line(error)}); {'; then '.join(steps)}"


def ros_import_error() -> ImportError | None:
    """Return why ROS cannot be used, or None if it can."""
    try:
        for module in (*EXTRAS["ros"], "rclpy.node"):  # the last one loads the shared libraries
            importlib.import_module(module)
    except ImportError as error:
        return error
    return None


def _first_line(error: ImportError) -> str:
    """Return the error's message without the paragraphs that some libraries add."""
    return str(error).strip().partition("\n")[0]


def _lacking(extras: Collection[str], error: ImportError) -> dict[str, list[str]]:
    """Return the requirements that are not installed, by their extra."""
    absent = error.name if isinstance(error, ModuleNotFoundError) else None
    if not any(absent in EXTRAS[extra] for extra in extras):
        extras = [*extras, *(extra for extra in EXTRAS if absent in EXTRAS[extra])]
    lacking: dict[str, list[str]] = {}
    for extra in extras:
        for module, requirement in EXTRAS[extra].items():
            if module == absent or not _is_installed(module):
                lacking.setdefault(extra, []).append(requirement)
    return lacking


def _is_installed(module: str) -> bool:
    try:
        return importlib.util.find_spec(module) is not None
    except ImportError:
        return False


def _get_ros_without_wheels() -> str:
    """Return how to get ROS where its wheels cannot serve, or "" where they can."""
    if distribution := os.environ.get("ROS_DISTRO"):  # the wheels would hide that install
        return f"source the setup.bash of ROS 2 {distribution}, and add what it lacks with rosdep"
    install = "install ROS 2 Jazzy and source its setup.bash"
    here = platform.system(), platform.machine()
    if here != (ROS_SYSTEM, ROS_MACHINE) or sys.version_info[:2] > ROS_LAST_PYTHON:
        return f"ROS has no wheels for Python {_python()} on {' '.join(here)}, so {install}"
    if _is_systems_python():
        return f"{install}, or install this project with [all] in a virtual environment"
    return ""


def _broken_ros_advice() -> str:
    return (
        f"with a ROS install, source its setup.bash and use the Python that it was built for (this "
        f"is {_python()}); without one, install this project with [all] in a new environment"
    )


def _pip_command(requirements: Collection[str]) -> str:
    """Return the command that installs into the Python that runs this."""
    if importlib.util.find_spec("pip") is None and _is_made_by_uv():
        words = ["uv", "pip", "install", "--python", sys.executable]
    else:
        words = [sys.executable, "-m", "pip", "install"]
    if _is_systems_python():
        words += ["--user", "--break-system-packages"]
    if np.__version__.startswith("1."):
        words.append("numpy<2")  # what is installed was built for it
    return shlex.join([*words, *requirements])


def _is_made_by_uv() -> bool:
    try:
        with open(os.path.join(sys.prefix, "pyvenv.cfg")) as settings:
            return any(line.startswith("uv =") for line in settings)
    except OSError:
        return False


def _is_systems_python() -> bool:
    """Return whether pip leaves this Python to the system's package manager, by PEP 668."""
    marker = os.path.join(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED")
    return sys.prefix == sys.base_prefix and os.path.exists(marker)


def _python() -> str:
    return f"{sys.version_info.major}.{sys.version_info.minor}"
