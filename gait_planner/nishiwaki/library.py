"""All the stored steps of one robot, and a step mixed from them.

Each group has a set of steps for each row of TURNING, and a set is FORWARD and then SIDEWARD. The
paper's 21 are in the sets that do not turn: all of the normal one, and of the start and the stop
those that rest with the feet side by side. The others let a footstep list rest anywhere.
"""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from biped_core.compute.jit import kernel
from biped_core.compute.record import Floats, as_row
from biped_core.geometry.pose import Pose
from biped_core.model.body import LEFT
from biped_core.model.robot import Robot
from gait_planner.nishiwaki.boundary import Rules
from gait_planner.nishiwaki.construction import StepBuilder
from gait_planner.nishiwaki.mixture import FORWARD, SIDEWARD, TURNING, curvature_weight, weight
from gait_planner.nishiwaki.pattern import (
    GROUPS,
    MAX_KNOTS,
    NORMAL,
    SET_SIZE,
    START,
    STOP,
    SWING_PIECES,
    Library,
    Pattern,
    height_over,
    lift_knot,
)
from gait_planner.nishiwaki.settings import NishiwakiSettings

_SHRINK = 0.85  # [of a size] that is kept each time its steps meet a joint's limit
_MOST_FITS = 6  # so a size keeps at least 0.44 of its setting
_TRIAL = 0.05  # [of omega] by which each rule is changed, to find its effect


class Place(NamedTuple):
    """Where the left foot is at one end of a stored step, in the levels of `mixture.py`."""

    forward: float = 0
    sideward: float = 0
    turn: float = 0


class Entry(NamedTuple):
    """What one stored step is."""

    group: int
    start: Place
    end: Place

    @property
    def is_typical(self) -> bool:
        """Whether it is one of the 21 of the paper's Table 1."""
        resting = {NORMAL: Place(), START: self.start, STOP: self.end}.get(self.group)
        return resting == Place() and self.start.turn == self.end.turn == 0


_LARGEST = {
    "stride": [Entry(NORMAL, Place(-way), Place(way)) for way in (1, -1)],
    "spread": [Entry(NORMAL, Place(0, 1), Place(0, 1))],
    "turn": [Entry(NORMAL, Place(0, 0, -way), Place(0, 0, way)) for way in (2, -2)],
}


def catalogue() -> Iterator[Entry]:
    """Yield what each of `Library.patterns` is."""
    for group in GROUPS:
        for first, last in TURNING.tolist():
            for start, end in FORWARD.tolist():
                yield Entry(group, Place(start, 0, first), Place(end, 0, last))
            for start, end in SIDEWARD.tolist():
                yield Entry(group, Place(0, start, first), Place(0, end, last))


def sole_at(robot: Robot, library: Library, place: Place) -> Pose:
    """Return the pose of the left sole in the frame of the right one."""
    sole, width = Pose.zeros(), robot.stance.width + place.sideward * library.spread
    sole.xy, sole.yaw = complex(place.forward * library.stride, width), place.turn * library.turn
    return sole


def ends_of(robot: Robot, library: Library, entry: Entry) -> tuple[Pose, Pose]:
    """Return the poses between which the left sole moves."""
    return sole_at(robot, library, entry.start), sole_at(robot, library, entry.end)


def build_library(robot: Robot, settings: NishiwakiSettings) -> Library:
    """Construct every stored step."""
    library = Library.zeros()
    library.settings = as_row(settings)
    rules = _fit_sizes(robot, library)
    builders = [StepBuilder(robot, library, group) for group in GROUPS]

    @functools.cache
    def construct(entry: Entry) -> Pattern:
        return builders[entry.group].build(rules, *ends_of(robot, library, entry)).pattern

    for index, entry in enumerate(catalogue()):
        library.patterns[index] = construct(entry)
    return library


def zmp_room(robot: Robot, library: Library) -> complex:
    """Return the shares of X and of Y, as x + iy, for which any mixed ZMP stays on the sole.

    A step that reverses at full stride shifts it as far as a start and a stop together.
    """
    on_sole = [lift_knot(NORMAL), lift_knot(NORMAL) + SWING_PIECES]
    shifts = np.asarray(library.patterns)["knots"]["zmp"][:SET_SIZE, on_sole]
    in_place, corner = shifts[0], robot.body.sole_corner * robot.gait.zmp_area
    x = (corner.real - abs(in_place.real).max()) / (2.0 * abs((shifts - in_place).real).max())
    y = (corner.imag - abs(in_place.imag).max()) / abs((shifts - in_place).imag).max()
    return complex(min(x, 1.0), min(y, 1.0))


def _fit_sizes(robot: Robot, library: Library) -> Rules:
    """Set all of `library` but its patterns, and return its rules.

    A joint at its limit puts a kink into a stored step, which would spoil all that are mixed from
    it. So each size shrinks until its largest steps are free of that.
    """
    own = library.settings
    library.stride, library.spread, library.turn = own.stride, own.spread, own.turn
    binding: list[str] = []
    for _ in range(_MOST_FITS):
        for size in binding:
            setattr(library, size, _SHRINK * getattr(library, size))
        corners = (sole_at(robot, library, Place(forward, 1)) for forward in (-1, 1))
        library.height = min(
            height_over(robot, library, LEFT, sole, Pose.zeros()) for sole in corners
        )
        builder = StepBuilder(robot, library, NORMAL)
        rules = _fit_rules(robot, library, builder)
        binding = [
            size
            for size, steps in _LARGEST.items()
            if any(builder.build(rules, *ends_of(robot, library, step)).binds for step in steps)
        ]
        if not binding:
            break
    library.rules = list(rules)
    return rules


def _fit_rules(robot: Robot, library: Library, builder: StepBuilder) -> Rules:
    """Return the rules under which the normal steps keep their ZMP nearest to the sole's centre.

    Its shifts are linear in the three constants, so one least-squares step finds them.
    """
    entries = [entry for entry in catalogue() if entry.group == NORMAL and entry.is_typical]
    soles = [ends_of(robot, library, entry) for entry in entries]

    def shifts(constants: Floats) -> Floats:
        found = [builder.build(Rules(*constants), *ends).shifts for ends in soles]
        return np.concatenate(found).view(float)

    guess = 0.5 * robot.masses.omega * np.array([1.0, 1.0, 0.0])  # the DCM on the next support foot
    trials = _TRIAL * robot.masses.omega * np.diag([1.0, 1.0, robot.stance.width])
    base = shifts(guess)
    slopes = np.array([shifts(guess + trial) - base for trial in trials]).T
    return Rules(*(guess - np.linalg.lstsq(slopes, base, rcond=None)[0] @ trials))


@kernel
def mix(
    robot: Robot, library: Library, group: int, origin: Pose, target: Pose, mixed: Pattern
) -> None:
    """Make `mixed` the step of the left foot from `origin` to `target`, seen from the right sole.

    Each axis is mixed by itself (section 5.1). At a right angle (5.2), the sideward mixture adds
    its difference from the step in place to the forward one.
    """
    width, curvature = robot.stance.width, library.settings.curvature
    x1, x2 = origin.xy.real / library.stride, target.xy.real / library.stride  # as levels
    y1, y2 = (origin.xy.imag - width) / library.spread, (target.xy.imag - width) / library.spread
    for index in range(MAX_KNOTS):
        knot = mixed.knots[index]
        knot.torso[0] = knot.torso[1] = knot.torso[2] = knot.zmp = 0j
    for turning in range(len(TURNING)):
        share = weight(TURNING, turning, origin.yaw / library.turn, target.yaw / library.turn)
        if share == 0.0:
            continue
        first = (group * len(TURNING) + turning) * SET_SIZE
        for row in range(len(FORWARD)):
            part = weight(FORWARD, row, x1, x2) + curvature * curvature_weight(row, x1, x2)
            _add(library.patterns[first + row], share * part, mixed)
        for row in range(len(SIDEWARD)):
            part = weight(SIDEWARD, row, y1, y2) - (1.0 if row == 0 else 0.0)  # row 0 is in place
            _add(library.patterns[first + len(FORWARD) + row], share * part, mixed)


@kernel
def _add(stored: Pattern, share: float, mixed: Pattern) -> None:
    for index in range(MAX_KNOTS):
        knot, part = mixed.knots[index], stored.knots[index]
        knot.zmp += share * part.zmp
        for order in range(3):
            knot.torso[order] += share * part.torso[order]
