"""Other work for the CPUs, while a benchmark runs."""

import multiprocessing
import os
import signal
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

_LOADS = 4  # processes on each CPU
_CHURN = 8_000_000  # [bytes] that each copies over and over, which empties the caches


def cpus_awake() -> AbstractContextManager[None]:
    """Keep the CPUs from sleeping, as `idle=poll` does on a robot, by a SCHED_IDLE loop on each."""
    return _loops(1, os.SCHED_IDLE, 0)


def cpus_loaded() -> AbstractContextManager[None]:
    """Keep every CPU busy with ordinary processes."""
    return _loops(_LOADS, os.SCHED_OTHER, _CHURN)


@contextmanager
def _loops(count: int, policy: int, size: int) -> Iterator[None]:
    context = multiprocessing.get_context("spawn")
    loops = [
        context.Process(target=_loop, args=(cpu, policy, size, os.getpid()))
        for cpu in [*os.sched_getaffinity(0)] * count
    ]
    try:
        for loop in loops:
            loop.start()
        yield
    finally:
        for loop in filter(context.Process.is_alive, loops):
            loop.kill()
            loop.join()


def _loop(cpu: int, policy: int, size: int, parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.sched_setaffinity(0, {cpu})
    os.sched_setscheduler(0, policy, os.sched_param(0))
    source, copy = bytearray(b"x" * size), bytearray(size)
    while os.getppid() == parent:
        copy[:] = source
