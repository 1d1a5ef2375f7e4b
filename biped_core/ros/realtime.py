"""Ask Linux for real-time scheduling, pinned CPUs and locked memory."""

import ctypes
import os
import resource
from collections.abc import Callable
from contextlib import suppress

from biped_core.errors import BipedError

_MCL_CURRENT, _MCL_FUTURE, _MCL_ONFAULT = 1, 2, 4


def go_real_time(priority: int, cpus: str, lock_memory: bool) -> list[str]:
    """Apply what is asked for, to the middleware's threads too. Return a warning for each denial.

    `priority` is that of SCHED_FIFO, or 0 for none. `cpus` is a list such as "2,3", or empty.
    """
    if not 0 <= priority <= 99:
        raise BipedError(f"parameter priority is {priority}; give 1 to 99, or 0 for none")
    numbers = [number.strip() for number in cpus.split(",")] if cpus.strip() else []
    if not all(number.isdecimal() and len(number) < 5 for number in numbers):
        raise BipedError(f"parameter cpus is {cpus!r}; give CPU numbers, such as 2 or 2,3")
    warnings = []
    pinned = set(map(int, numbers))
    if priority and not set_priority(priority):
        warnings.append(denial(priority))
    if pinned and not _each_thread(lambda task: os.sched_setaffinity(task, pinned)):
        allowed = ",".join(map(str, sorted(os.sched_getaffinity(0))))
        warnings.append(f"pinning to the CPUs {cpus} is not allowed; this node may use {allowed}")
    if lock_memory and not _lock_memory():
        warnings.append(
            "locking the memory is not allowed, so paging can delay this node; "
            "set memlock to unlimited in /etc/security/limits.conf"
        )
    return warnings


def denial(priority: int) -> str:
    """Return the warning for a priority that is not allowed."""
    return (
        f"SCHED_FIFO {priority} is not allowed, so other programs can delay this node; "
        "raise rtprio in /etc/security/limits.conf"
    )


def set_priority(priority: int) -> bool:
    """Give every thread that priority of SCHED_FIFO, or none for 0. Return whether it may."""
    policy, rank = os.SCHED_FIFO if priority else os.SCHED_OTHER, os.sched_param(priority)
    return _each_thread(lambda task: os.sched_setscheduler(task, policy, rank))


def _each_thread(change: Callable[[int], None]) -> bool:
    try:
        for task in os.listdir("/proc/self/task"):
            with suppress(ProcessLookupError):
                change(int(task))
    except OSError:
        return False
    return True


def _lock_memory() -> bool:
    """Lock pages as they are used. Under a limit, future ones are not: allocating would fail."""
    unlimited = resource.getrlimit(resource.RLIMIT_MEMLOCK)[0] == resource.RLIM_INFINITY
    future = _MCL_FUTURE if unlimited or os.geteuid() == 0 else 0
    return not ctypes.CDLL(None).mlockall(_MCL_CURRENT | _MCL_ONFAULT | future)
