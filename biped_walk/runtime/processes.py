"""Start nodes as child processes, and leave none behind."""

import ctypes
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

import yaml

from biped_core.ros.topics import STAGES

QUIET = ("--log-level", "warn", "--disable-external-lib-logs")  # ROS arguments

_GRACE = 15.0  # [s] for the balancer to bring the robot to a stand
_PR_SET_PDEATHSIG = 1

Processes = dict[str, subprocess.Popen[bytes]]


def four_nodes(
    parameters: dict[str, Any], sim_time: bool, ros_args: Sequence[str] = ()
) -> AbstractContextManager[Processes]:
    """Run the nodes with these ROS parameters, and give their processes by the stage's name."""
    # Only the balancer is told of simulated time: the others take their time from it.
    sections = {"/**": parameters, "/**/balance_controller": {"use_sim_time": sim_time}}
    return _running({stage: f"{stage}.node" for stage in STAGES}, sections, ros_args)


def companion(
    name: str, module: str, parameters: dict[str, Any], ros_args: Sequence[str] = ()
) -> AbstractContextManager[Processes]:
    """Run one more node, such as the recorder, in a process where it can delay no other."""
    return _running({name: module}, {"/**": parameters}, ros_args)


@contextmanager
def _running(
    modules: dict[str, str], sections: dict[str, dict[str, Any]], ros_args: Sequence[str]
) -> Iterator[Processes]:
    """The nodes' standard output joins the error stream, so that ours can be JSON."""
    processes: Processes = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "parameters.yaml")
        text = {name: {"ros__parameters": values} for name, values in sections.items()}
        path.write_text(yaml.safe_dump(text))
        try:
            for name, module in modules.items():
                command = [sys.executable, "-P", "-m", module, "--ros-args", "--params-file"]
                processes[name] = subprocess.Popen(
                    [*command, str(path), *ros_args], stdout=2, preexec_fn=_tie_to_parent
                )
            yield processes
        finally:
            _end(processes)


def ended(processes: Processes) -> dict[str, int]:
    """Return the exit status of each node that has ended."""
    statuses = {stage: process.poll() for stage, process in processes.items()}
    return {stage: status for stage, status in statuses.items() if status is not None}


def _tie_to_parent() -> None:
    """Leave Ctrl-C to the parent during start-up, and end with the parent even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


def _end(processes: Processes) -> None:
    for process in processes.values():
        process.terminate()
    deadline = time.monotonic() + _GRACE
    while len(ended(processes)) < len(processes) and time.monotonic() < deadline:
        try:
            time.sleep(0.02)
        except KeyboardInterrupt:
            continue  # a second Ctrl-C must not drop a robot that is in mid-step
    for process in processes.values():
        process.kill()
        process.wait()
