"""The keyboard as a gamepad: read a terminal key by key, and map the keys to controls.

A terminal reports no key going up, only the repeats of the last key that went down. So those
repeats are the dead man's switch: a key counts for a short time after its last repeat.
"""

import os
import re
import select
import termios
import tty
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from biped_core.errors import BipedError
from biped_walk.runtime.pad.controls import RELEASED, STOP, Controls

FIRST_HOLD = 0.7  # [s] that a new key counts; X11 starts to repeat after 0.66 s
REPEAT_HOLD = 0.2  # [s] that a repeat counts; they come at 10 Hz or more
STOP_READS = 10  # a stop is held for this many reads, and then released for as many

HELP = """\
Hold one key to walk; let go to stand.
  q w e   curve left, forward, curve right     f      fast forward
  a s d   turn left, back, turn right          space  stop, and cancel every command
  z   c   sidestep left, right                 j      jump, under the method ugurlu
                                               Ctrl-C quit
The arrows do as w, a, s and d."""

_MOVES = {
    b"q": Controls((1.0, 0.0, 0.7), enable=True),
    b"w": Controls((1.0, 0.0, 0.0), enable=True),
    b"e": Controls((1.0, 0.0, -0.7), enable=True),
    b"a": Controls((0.0, 0.0, 1.0), enable=True),
    b"s": Controls((-0.7, 0.0, 0.0), enable=True),
    b"d": Controls((0.0, 0.0, -1.0), enable=True),
    b"z": Controls((0.0, 1.0, 0.0), enable=True),
    b"c": Controls((0.0, -1.0, 0.0), enable=True),
    b"f": Controls((1.0, 0.0, 0.0), enable=True, speed=True),
    b"j": Controls(enable=True, jump=True),
}
_ARROWS = {b"A": b"w", b"B": b"s", b"C": b"d", b"D": b"a"}
# An escape sequence is one key, so that its last letter is not taken for another.
_KEY = re.compile(rb"\x1b\[\[?[0-?]*[@-~]|\x1bO[@-~]|\x1b?.", re.DOTALL)
_ARROW = re.compile(rb"\x1b[\[O]([A-D])")
_UNFINISHED = re.compile(rb"\x1b(\[\[?[0-?]*|O)?\Z")
_INPUT = 0


class Keys:
    """Remembers which key counts, and until when."""

    def __init__(self) -> None:
        self._held, self._until = RELEASED, 0.0
        self._pending: list[Controls] = []  # what is left of a stop
        self._unfinished = b""

    def read(self, typed: bytes, now: float) -> Controls:
        """Return the controls at the time `now` [s], given what was typed since the last read."""
        if now >= self._until:
            self._held = RELEASED
        if typed:
            self._press(self._unfinished + typed, now)
        if b" " in typed:
            # Counted in reads, so that no stall skips the release that lets enable be pressed anew.
            self._pending = [STOP] * STOP_READS + [RELEASED] * STOP_READS
        if self._pending:
            self._held = RELEASED
            return self._pending.pop(0)
        return self._held

    def _press(self, typed: bytes, now: float) -> None:
        cut = _UNFINISHED.search(typed)
        self._unfinished = cut[0] if cut else b""
        key = self._unfinished or _KEY.findall(typed)[-1]
        arrow = _ARROW.fullmatch(key)
        move = _MOVES.get(_ARROWS[arrow[1]] if arrow else key.lower(), RELEASED)
        self._until = now + (REPEAT_HOLD if move == self._held else FIRST_HOLD)
        self._held = move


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
