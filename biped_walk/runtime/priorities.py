"""The SCHED_FIFO priority of each part of the loop, from the launch argument `priority`."""

import shutil
import subprocess
from typing import NamedTuple

_MANAGERS_OWN = 50  # the default of its parameter thread_priority
_HIGHEST = 99


class Priorities(NamedTuple):
    """From the highest down. Each part is quicker than the next, and waits for none below it."""

    control_loop: int  # the manager's read, update and write
    manager: int  # its other threads, which publish the samples and receive the commands
    balancer: int
    gait_planner: int
    commands: int  # the step planner, the joystick node and the gamepad's driver
    recorder: int


def priorities(balancer: int) -> Priorities:
    """Return them for the balancer's priority; all 0, which is none, for 0."""
    if not balancer:
        return Priorities(0, 0, 0, 0, 0, 0)
    control_loop = min(max(_MANAGERS_OWN, balancer + 2), _HIGHEST)
    others = (min(max(balancer + step, 1), _HIGHEST - 1) for step in (1, 0, -1, -2, -3))
    return Priorities(control_loop, *others)


def real_time_prefix(priority: int) -> list[str]:
    """Return the words that give a command's every thread that priority; none if they may not."""
    words = [shutil.which("chrt") or "", "--fifo", str(priority)]
    allowed = words[0] and not subprocess.run([*words, "true"], capture_output=True).returncode
    return words if allowed else []
