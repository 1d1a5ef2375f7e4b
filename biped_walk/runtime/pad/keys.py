"""Typed keys to controls.

A terminal reports no key going up, only the repeats of the last key that went down. So those
repeats are the dead man's switch: a key counts for a short time after it was last heard.
"""

import re

from biped_walk.runtime.pad.controls import RELEASED, STOP, Controls

FIRST_HOLD = 0.7  # [s] that a new key counts; X11 starts to repeat after 0.66 s
REPEAT_HOLD = 0.2  # [s] that a repeat counts; they come at 10 Hz or more
STOP_READS = 10  # that hold the stop button, and as many after them that hold nothing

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


class Keys:
    """Remembers which key counts, and until when."""

    def __init__(self) -> None:
        self._held, self._until = RELEASED, 0.0
        self._owed: list[Controls] = []  # what is left of a stop
        self._unfinished = b""

    def read(self, typed: bytes, now: float) -> Controls:
        """Return the controls at the time `now` [s], given what was typed since the last read."""
        if now >= self._until:
            self._held = RELEASED
        if typed:
            self._press(self._unfinished + typed, now)
        if b" " in typed:
            # Counted in reads, so that no stall skips the release that lets enable be pressed anew.
            self._owed = [STOP] * STOP_READS + [RELEASED] * STOP_READS
        if self._owed:
            self._held = RELEASED
            return self._owed.pop(0)
        return self._held

    def _press(self, typed: bytes, now: float) -> None:
        cut = _UNFINISHED.search(typed)
        self._unfinished = cut[0] if cut else b""
        key = self._unfinished or _KEY.findall(typed)[-1]
        arrow = _ARROW.fullmatch(key)
        move = _MOVES.get(_ARROWS[arrow[1]] if arrow else key.lower(), RELEASED)
        self._until = now + (REPEAT_HOLD if move == self._held else FIRST_HOLD)
        self._held = move
