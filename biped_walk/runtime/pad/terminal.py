"""Read standard input key by key, and leave the terminal as it was."""

import os
import select
import termios
import tty
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from biped_core.errors import BipedError

_INPUT = 0


def has_terminal() -> bool:
    """Return whether standard input is a terminal, and not that of a job in the background."""
    try:
        return os.tcgetpgrp(_INPUT) == os.getpgrp()
    except OSError:  # it is not the controlling terminal, so there is no job control
        return os.isatty(_INPUT)


@contextmanager
def single_keys() -> Iterator[None]:
    """Have keys arrive at once and without echo. Of the signal keys only Ctrl-C is left."""
    before = termios.tcgetattr(_INPUT)
    try:
        tty.setcbreak(_INPUT)  # which also drops what was typed ahead
        mode = termios.tcgetattr(_INPUT)
        for key in (termios.VSUSP, termios.VQUIT):  # either would skip the restoring below
            mode[tty.CC][key] = b"\0"
        termios.tcsetattr(_INPUT, termios.TCSANOW, mode)
        yield
    finally:
        with suppress(termios.error):  # the terminal may be gone
            termios.tcsetattr(_INPUT, termios.TCSAFLUSH, before)


def read_typed() -> bytes:
    """Return what has been typed since the last call, without waiting."""
    if not select.select([_INPUT], [], [], 0.0)[0]:
        return b""
    with suppress(OSError):
        if typed := os.read(_INPUT, 4096):
            return typed
    raise BipedError("the terminal has closed")
