"""Which steps are stored, and the weights that mix them.

A step takes the left foot from one place to another, seen from the right foot. Along each axis a
stored step starts and ends at a level: a whole number of X, of Y beyond the neutral width, or of
the turning angle. `start` and `end` are in the same units, so in eq. 11 they are -x1 / X1 and
x2 / X2.
"""

from typing import Any

import numpy as np

from biped_core.compute.jit import kernel

# Levels at the start and at the end. The first row steps in place.
FORWARD = np.array([(0, 0), (-1, 0), (0, 1), (-1, 1), (1, 0), (0, -1), (1, -1)])  # D4, D3, D5, D6
SIDEWARD = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])  # D2, and D1 in the third row
# At each angle, for the outer and the inner foot: the end of a turn, its start, and its middle.
TURNING = np.array([(0, 0)] + [pair for k in (1, -1, 2, -2) for pair in ((-k, 0), (0, k), (-k, k))])


@kernel
def weight(levels: Any, row: int, start: float, end: float) -> float:
    """Return the share of one row of a table in the step from `start` to `end`. They sum to 1.

    Inside the four stored steps of eq. 11 these are its weights, a b for the step that has both
    ends, and eq. 9 is the case a = 0. Where no stored step has both ends, as when the foot goes
    from behind to behind, each end adds its own difference from the step in place.
    """
    if row > 0:
        return _moving_weight(levels, row, start, end)
    rest = 1.0
    for other in range(1, len(levels)):
        rest -= _moving_weight(levels, other, start, end)
    return rest


@kernel
def curvature_weight(row: int, start: float, end: float) -> float:
    """Return what to add to the weight of a row of FORWARD for the terms of second order.

    This is not in the paper. The knees bend with the square of the stride, and the forward and
    backward steps together tell by how much. These sum to 0, and change nothing that is linear.
    """
    first, last = FORWARD[row, 0], FORWARD[row, 1]
    sag_first, sag_last = 0.5 * abs(start) * (1.0 - abs(start)), 0.5 * abs(end) * (1.0 - abs(end))
    unmatched = 0.5 * max(start * end, 0.0)  # no stored step has both ends on one side
    if first != 0 and last != 0:
        return -unmatched
    if first == 0 and last == 0:
        return 2.0 * (sag_first + sag_last - unmatched)
    return unmatched - (sag_first if last == 0 else sag_last)


@kernel
def _moving_weight(levels: Any, row: int, start: float, end: float) -> float:
    first, last = levels[row, 0], levels[row, 1]
    if first != 0 and last != 0:
        return _nearness(levels, first, start) * _nearness(levels, last, end)
    share = _nearness(levels, first, start) if last == 0 else _nearness(levels, last, end)
    for other in range(len(levels)):
        a, b = levels[other, 0], levels[other, 1]
        if a != 0 and b != 0 and (a == first or b == last):
            share -= _nearness(levels, a, start) * _nearness(levels, b, end)
    return share


@kernel
def _nearness(levels: Any, level: int, value: float) -> float:
    """Return the weight of `level` in linear interpolation, which goes on past the outer levels."""
    lowest = highest = 0
    for row in range(len(levels)):
        lowest, highest = min(lowest, levels[row, 0]), max(highest, levels[row, 0])
    below = min(max(np.floor(value), lowest), highest - 1)
    return float((level == below) * (below + 1.0 - value) + (level == below + 1) * (value - below))
