"""One step, the library that stores such steps, and how a step is joined to a plan.

A step runs from the middle of one double support to the middle of the next. One that starts or
ends at rest takes `nishiwaki.rest_time` longer there.
"""

import math
from typing import Annotated

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import heading
from biped_core.geometry.polynomial import evaluate, set_quintic
from biped_core.geometry.pose import Pose
from biped_core.messages.plan import Plan, hold_still
from biped_core.model.robot import Robot
from biped_core.motion.reach import highest_pendulum, outward, trunk_yaw
from gait_planner.common.swings import sole_before, start_at_rest
from gait_planner.nishiwaki.mixture import FORWARD, SIDEWARD, TURNING
from gait_planner.nishiwaki.settings import NishiwakiSettings

# The paper's three groups, and a fourth for a step that both starts and ends at rest.
NORMAL, START, STOP = 0b00, 0b01, 0b10
LONE = START | STOP
GROUPS = (NORMAL, START, STOP, LONE)
SET_SIZE = len(FORWARD) + len(SIDEWARD)  # stored steps for one group and turn
SWING_PIECES = 4
MAX_KNOTS = SWING_PIECES + 5  # with two pieces at either end of a LONE step


class Knot(Record):
    """Between two knots the torso is a quintic, and the desired ZMP a straight line."""

    torso: Annotated[list[complex], 3]  # [m] and its two derivatives
    zmp: complex  # [m]


class Pattern(Record):
    """A step of the left foot, in the frame of the right sole. The right foot's is its mirror."""

    knots: Annotated[list[Knot], MAX_KNOTS]


class Library(Record):
    """The result of the offline stage."""

    settings: NishiwakiSettings
    stride: float  # [m] X, which is the setting of that name if the joints allow
    spread: float  # [m] Y, likewise
    turn: float  # [rad] likewise
    height: float  # [m] of the pendulum over the lower sole, in every walk
    rules: Annotated[list[float], 3]  # as in `Rules`
    patterns: Annotated[list[Pattern], len(GROUPS) * len(TURNING) * SET_SIZE]


@kernel
def lift_knot(group: int) -> int:
    """Return the index of the knot at lift-off. Touchdown comes SWING_PIECES later."""
    return 2 if group & START else 1


@kernel
def last_knot(group: int) -> int:
    """Return the index of the knot that ends the step."""
    return lift_knot(group) + SWING_PIECES + (2 if group & STOP else 1)


@kernel
def knot_time(library: Library, group: int, knot: int) -> float:
    """Return the time [s] of a knot from the start of the step. A group shares its timing."""
    own, lift = library.settings, lift_knot(group)
    half = 0.5 * own.double_support * own.step_time
    before = half + (own.rest_time if group & START else 0.0)
    after = half + (own.rest_time if group & STOP else 0.0)
    swing, land = own.step_time - 2.0 * half, lift + SWING_PIECES
    if knot <= lift:
        return before * knot / lift
    if knot <= land:
        return before + swing * (knot - lift) / SWING_PIECES
    return before + swing + after * (knot - land) / (last_knot(group) - land)


@kernel
def height_over(robot: Robot, library: Library, side: int, sole: Pose, other: Pose) -> float:
    """Return the pendulum's height [m] between two soles: the stance's, if the legs reach.

    They have to for the time of a double support either side of the boundary, at which the
    pendulum passes their midpoint at about omega / 2 times their distance.
    """
    own = library.settings
    play = 0.5 * robot.masses.omega * own.double_support * own.step_time
    middle, way = 0.5 * (sole.xy + other.xy), sole.xy - other.xy
    yaw = trunk_yaw(robot, way * outward(side), 0.5 * (sole.yaw + other.yaw))
    return min(
        robot.masses.height + 0.5 * (sole.z + other.z),
        highest_pendulum(robot, side, sole, middle - way * play, yaw),
        highest_pendulum(robot, 1 - side, other, middle + way * play, yaw),
    )


@kernel
def add_swing(
    robot: Robot, library: Library, plan: Plan, group: int, side: int, target: Pose, start: float
) -> None:
    """Append the swing of a step that begins at `start` [s]."""
    index, lift = plan.swing_count, lift_knot(group)
    swing, origin = plan.swings[index], sole_before(plan, side, index)
    support = sole_before(plan, 1 - side, index)
    before = plan.swings[index - 1].target_height if index else plan.height
    start_at_rest(swing, origin, before, start + knot_time(library, group, lift))
    swing.side, swing.target, swing.leave_time = side, target, swing.lift_time
    swing.land_time = start + knot_time(library, group, lift + SWING_PIECES)
    swing.arrive_time = swing.land_time - robot.gait.settling * (swing.land_time - swing.lift_time)
    swing.clearance = robot.gait.lift + 0.5 * abs(target.z - origin.z)
    swing.target_height = library.height + min(support.z, target.z)
    if group & STOP:
        swing.target_height = height_over(robot, library, side, target, support)
    plan.swing_count += 1


@kernel
def add_pieces(
    robot: Robot,
    library: Library,
    plan: Plan,
    group: int,
    pattern: Pattern,
    side: int,
    support: Pose,
    start: float,
) -> None:
    """Append `pattern` for the foot on `side` from `start` [s], and hold still after it.

    It begins just as the last piece ends. What is left of a stand's offset goes on dying away,
    which moves no ZMP.
    """
    forward, omega = heading(support.yaw), robot.masses.omega
    for index in range(1, last_knot(group) + 2):
        time = start + knot_time(library, group, index - 1)
        before, piece = plan.pieces[plan.piece_count - 1], plan.pieces[plan.piece_count]
        torso = evaluate(before.path, time - before.start)
        hold_still(piece, time, evaluate(before.zmp, time - before.start)[0], torso[0])
        piece.converging = before.converging * math.exp(-omega * (time - before.start))
        plan.piece_count += 1
        if index <= last_knot(group):
            knot, span = pattern.knots[index], start + knot_time(library, group, index) - time
            end = (
                support.xy + forward * mirrored(knot.torso[0], side),
                forward * mirrored(knot.torso[1], side),
                forward * mirrored(knot.torso[2], side),
            )
            set_quintic(piece.path, torso, end, span)
            zmp = support.xy + forward * mirrored(knot.zmp, side)
            piece.zmp[1] = (zmp - piece.zmp[0]) * (1.0 / span)


@kernel
def mirrored(vector: complex, side: int) -> complex:
    """Return the right foot's `vector` as the left foot's, or the reverse; the left's stays."""
    return complex(vector.real, vector.imag * outward(side))
