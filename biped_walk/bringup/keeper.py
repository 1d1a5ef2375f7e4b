"""Run one process of a launch, so that the balancer ends first and all others after it.

    python keeper.py first|after LOCK_FILE COMMAND...

A terminal signals its whole process group, and launch every process at once. So the command runs
in a session of its own, and only its keeper hears the signal. The balancer's keeper, `first`,
passes it on at once, and holds a lock on the file until the balancer has ended. The others wait
for that lock. None of this needs launch, so it also works when launch is killed or the terminal
closes.

This runs as a script, on the standard library alone, because importing the package takes seconds.
"""

import ctypes
import fcntl
import signal
import subprocess
import sys
import time
from typing import IO

PATIENCE = 15.0  # [s] for a process to end after SIGINT; the balancer walks to a stand in it
LONGEST = 2 * PATIENCE + 1.0  # [s] from a signal to the end of the last keeper

_AWAITED = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT, signal.SIGCHLD}
_INTERRUPTED = 128 + signal.SIGINT
_PR_SET_PDEATHSIG = 1


def keep(first: bool, lock: IO[str], command: list[str]) -> int:
    """Run `command` until it ends or a signal comes, and return its status as a shell would."""
    signal.pthread_sigmask(signal.SIG_BLOCK, _AWAITED)
    _end_with_parent()
    if first:
        fcntl.flock(lock, fcntl.LOCK_EX)
    # SIGPIPE stays ignored, as Python set it: once launch is gone, a log line must not be fatal.
    child = subprocess.Popen(
        command, start_new_session=True, restore_signals=False, preexec_fn=_prepare_child
    )
    while signal.sigwait(_AWAITED) == signal.SIGCHLD:
        if child.poll() is not None:
            return _status(child)
    deadline = time.monotonic() + PATIENCE
    while not first and _is_held(lock) and child.poll() is None and time.monotonic() < deadline:
        time.sleep(0.02)
    child.send_signal(signal.SIGINT)
    try:
        child.wait(PATIENCE)
    except subprocess.TimeoutExpired:
        child.kill()
        child.wait()
    return 0 if _status(child) == _INTERRUPTED else _status(child)


def _is_held(lock: IO[str]) -> bool:
    try:
        fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    fcntl.flock(lock, fcntl.LOCK_UN)
    return False


def _status(child: subprocess.Popen[bytes]) -> int:
    return child.returncode if child.returncode >= 0 else 128 - child.returncode


def _end_with_parent() -> None:
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


def _prepare_child() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a shell's background job starts with it ignored
    _end_with_parent()
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _AWAITED)


if __name__ == "__main__":
    with open(sys.argv[2], "a") as file:
        sys.exit(keep(sys.argv[1] == "first", file, sys.argv[3:]))
