"""The footholds of a list, and the check that the legs can walk them.

The check is compiled, and a list's length is limited, so that no list can delay a stop.
"""

import array
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Annotated

import numpy as np

from biped_core.compute.jit import compiled, kernel
from biped_core.compute.record import Floats, Record, as_words
from biped_core.errors import CommandError
from biped_core.geometry.pose import Pose, relate
from biped_core.model.body import SIDES
from biped_core.model.robot import Robot
from biped_core.motion.reach import outward, sole_gap, step_box
from step_planner.task import LARGEST, require_numbers

MOST_STEPS = 10_000  # of a list
FIRST = 2  # the row of a list's first step; those before hold the soles that it starts from

_KEYS = ("x", "y", "z", "yaw")
_SAMPLES = 32  # of a swing that comes near the other sole
_LIMITS = (  # in the order of `_check_step`
    ("changes level by {} m", "max_rise"),
    ("is {} m above or below the other foot", "max_rise"),
    ("has the front foot {} m below the rear one", "max_drop"),
    ("is {} m ahead of or behind the other foot", "max_list_length"),
    ("is {} m to the side of the other foot", "max_list_width"),
    ("is turned {} rad from the other foot", "max_list_turn"),
)
_FINE, _TOO_NEAR, _GRAZES = -1, len(_LIMITS), len(_LIMITS) + 1
_NOWHERE = Pose.zeros()
as_words(_NOWHERE)[:] = np.nan


@dataclass(frozen=True)
class Footstep:
    """A foothold: the centre of the sole's underside, in `odom` [m, rad]."""

    side: str  # "left" or "right"
    x: float
    y: float
    z: float = 0.0
    yaw: float = 0.0


class Foothold(Record):
    """The same for compiled code."""

    side: int
    pose: Pose


class Footholds(Record):
    """A list, after the left and the right sole that it starts from."""

    rows: Annotated[list[Foothold], FIRST + MOST_STEPS]
    count: int
    soles: Annotated[list[Pose], 2]  # scratch space for the walk through the rows...
    origin: Pose  # ...and for a swing's ends, in the frame of the other sole
    target: Pose


def require_length(steps: int) -> None:
    """Refuse a list of that many steps, if they are too many."""
    if steps > MOST_STEPS:
        raise CommandError(
            f"the list is refused: it has more than {MOST_STEPS} steps; send it in parts"
        )


def rows_of(footsteps: Iterable[Footstep]) -> Floats:
    """Return side, x, y, z and yaw of each step. An endless iterable is refused, too."""
    steps = list(
        islice(footsteps if isinstance(footsteps, Iterable) else [footsteps], MOST_STEPS + 1)
    )
    require_length(len(steps))
    numbers = array.array("d")
    for index, step in enumerate(steps):
        if not isinstance(step, Footstep) or step.side not in SIDES:
            raise CommandError(
                f"the list is refused: step {index} is {step!r}; "
                'it must be a Footstep whose side is "left" or "right"'
            )
        pose = step.x, step.y, step.z, step.yaw
        try:
            numbers.extend((SIDES.index(step.side), *pose))
        except (TypeError, ValueError, OverflowError):
            _require_pose(index, pose)
    return np.reshape(numbers, (-1, 5))


def read_footholds(rows: Floats) -> Footholds:
    """Return the footholds in those `rows`. The soles that they start from are left to be set."""
    if not len(rows):
        raise CommandError("the list is refused: it is empty; to stop, set a velocity of zero")
    for index in np.flatnonzero(~(np.abs(rows) <= LARGEST).all(axis=1))[:1]:
        _require_pose(int(index), rows[index, 1:])
    footholds = Footholds.zeros()
    footholds.count = count = FIRST + len(rows)
    words = as_words(footholds)[: 5 * count].reshape(-1, 5)
    words[FIRST:] = rows
    words.view(np.int64)[:, 0] = np.concatenate([range(FIRST), rows[:, 0]])
    return footholds


def first_violation(
    robot: Robot, footholds: Footholds, soles: list[Pose] | None, start: int, whole: bool = False
) -> str:
    """Return why the rows from `start` on cannot be walked from `soles`, or "" if they can.

    Unless the `whole` list is asked for, it stops where both feet have moved. Of soles that are
    None, nothing is assumed.
    """
    for side in range(2):
        footholds.soles[side] = _NOWHERE if soles is None else soles[side]
    row, problem, value = check_rows(robot, footholds, start, int(whole))
    if problem == _FINE:
        return ""
    side = footholds.rows[row].side
    if problem == _TOO_NEAR:
        found = (
            f"is {value:.3f} m to the {SIDES[side]} of the other foot; the soles and "
            f"stance.foot_gap need {_nearest(robot, side, footholds.target.yaw):.3f}"
        )
    elif problem == _GRAZES:
        found = (
            f"swings its sole {abs(value):.3f} m {'into' if value < 0.0 else 'from'} the other; "
            f"steps.list_clearance is {robot.steps.list_clearance}, so turn less or step wider"
        )
    else:
        text, key = _LIMITS[problem]
        limit = getattr(robot.steps, key)
        found = f"{text.format(f'{value:.3f}')}; steps.{key} is {limit} under this method"
    return f"step {row - FIRST} ({SIDES[side]}) {found}"


def _require_pose(index: int, pose: Iterable[float]) -> None:
    require_numbers(f"step {index} of the list", **dict(zip(_KEYS, pose, strict=True)))


@compiled
def check_rows(
    robot: Robot, footholds: Footholds, start: int, whole: int
) -> tuple[int, int, float]:
    """Return the first row that cannot be walked from `footholds.soles`, its problem and size."""
    soles = footholds.soles
    for index in range(start, footholds.count):
        side, pose = footholds.rows[index].side, footholds.rows[index].pose
        relate(soles[1 - side], soles[side], footholds.origin)
        relate(soles[1 - side], pose, footholds.target)
        rise = pose.z - soles[side].z
        problem, value = _check_step(robot, side, rise, footholds.origin, footholds.target)
        if problem != _FINE or (not whole and side != footholds.rows[start].side):
            return index, problem, value
        soles[side] = pose
    return footholds.count, _FINE, 0.0


@kernel
def _check_step(
    robot: Robot, side: int, rise: float, origin: Pose, target: Pose
) -> tuple[int, float]:
    """Return what is wrong with a swing, and by what measure. NaN, for unknown, passes."""
    settings, xy = robot.steps, target.xy
    beyond = abs(xy.real) > robot.body.sole_corner.real
    drop = target.z if beyond and target.z * xy.real < 0.0 else 0.0
    measures = (
        (rise, settings.max_rise),
        (target.z, settings.max_rise),
        (drop, settings.max_drop),
        (xy.real, settings.max_list_length),
        (xy.imag, settings.max_list_width),
        (target.yaw, settings.max_list_turn),
    )
    for problem, (value, limit) in enumerate(measures):
        if round(abs(value), 3) > limit:
            return problem, abs(value)
    if outward(side) * xy.imag < _nearest(robot, side, target.yaw):
        return _TOO_NEAR, outward(side) * xy.imag
    gap = _least_gap(robot, origin, target)
    return _GRAZES if gap < settings.list_clearance else _FINE, gap


@kernel
def _nearest(robot: Robot, side: int, turn: float) -> float:
    """Return how near [m] to the other sole's long axis a foot may land."""
    low, high = step_box(robot, side, turn)
    return min(abs(low.imag), abs(high.imag))


@kernel
def _least_gap(robot: Robot, origin: Pose, target: Pose) -> float:
    """Return the least gap [m] to the other sole in a swing; infinite if none is below the start's.

    A swing moves and turns in proportion. Over all of it the gap changes by no more than `way`,
    so the samples that cannot matter are skipped.
    """
    corner, needed = robot.body.sole_corner, robot.steps.list_clearance
    shift, turn = target.xy - origin.xy, target.yaw - origin.yaw
    way = abs(shift) + abs(turn) * (abs(corner) + abs(origin.xy) + abs(shift))
    gap = at_start = sole_gap(corner, origin.xy, origin.yaw)
    least, share = np.inf, 0.0
    while way > 0.0 and share < 1.0:
        share = min(share + max((gap - needed) / way, 1.0 / _SAMPLES), 1.0)
        gap = sole_gap(corner, origin.xy + shift * share, origin.yaw + turn * share)
        if gap < at_start:
            least = min(least, gap)
    return least
