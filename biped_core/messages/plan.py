"""The plan: the robot's motion from now to a stand, as a few analytic pieces.

It says nothing of the method that made it. Where swings overlap, the robot flies.
"""

import math
from typing import Annotated, NamedTuple

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import clip
from biped_core.geometry.polynomial import evaluate, set_constant
from biped_core.geometry.pose import Pose
from biped_core.geometry.spatial import ZERO, Vec, raised
from biped_core.messages.estimate import Standstill
from biped_core.messages.footsteps import LOOKAHEAD, LatchedState
from biped_core.messages.swing import (
    Swing,
    swing_height,
    swing_hold,
    swing_phase,
    swing_xy,
    swing_yaw,
    swing_z,
)
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot

MAX_SWINGS = LOOKAHEAD + 1  # the last one brings the feet together
MAX_PIECES = 3 * MAX_SWINGS + 6
CAPACITY = (
    f"a plan holds up to MAX_PIECES = {MAX_PIECES} pieces and MAX_SWINGS = {MAX_SWINGS} swings"
)


class Piece(Record):
    """A stretch of time t from 0 to T. Lists are the coefficients of 1, t, t^2 and so on.

    The pendulum's mass is at path(t) + diverging e^(w (t - T)) + converging e^(-w t), and
    height_offset(t) above the height that the swings give it.
    """

    start: float  # [s] it ends where the next one starts; the last one never does
    zmp: Annotated[list[complex], 5]  # [m]
    path: Annotated[list[complex], 6]  # [m]
    diverging: complex  # [m]
    converging: complex  # [m]
    height_offset: Annotated[list[float], 6]  # [m]


class Plan(Record):
    """The motion from `time` on, for ever: the swings of the feet, and the pendulum in pieces.

    It holds up to MAX_SWINGS (4) swings, in the order of their landings, and MAX_PIECES (18)
    pieces. The last piece is a stand. Poses are in the plan frame, in which each foot stands
    exactly where it was planned to land.
    """

    time: float  # [s]
    heard: float  # [s] time of the step planner's last answer
    soles: Annotated[list[Pose], 2]  # where each foot last stood
    landed: Annotated[list[float], 2]  # [s] when it landed there; below 0 if it has yet to step
    height: float  # [m] of the pendulum's mass, before the first swing
    # [m] The planned pitch momentum about the CoM, beyond that of the three masses, is
    # mass * momentum_arm * (the sum of the rates at which the legs extend). 0 if there is none.
    momentum_arm: float
    swing_count: int  # of `swings` that are in use
    piece_count: int  # likewise; at least 1
    swings: Annotated[list[Swing], MAX_SWINGS]
    pieces: Annotated[list[Piece], MAX_PIECES]
    memory: LatchedState  # the step planner's, for the balancer to keep


class Motion(NamedTuple):
    """A point's position [m], velocity [m/s] and acceleration [m/s^2]."""

    position: Vec
    velocity: Vec
    acceleration: Vec


class Foot(NamedTuple):
    """What the plan asks of one foot at one time."""

    position: Vec
    velocity: Vec
    acceleration: Vec
    yaw: float
    phase: float  # of its swing, from 0 to 1; -1 on the ground
    max_load: float  # share of the weight that it may bear: 0 in the air, rising to 1


def plan_standstill(robot: Robot, stand: Standstill, plan: Plan) -> None:
    """Make `plan` one that stays in `stand`."""
    plan.time, plan.heard, plan.height = stand.time, stand.time, stand.height
    plan.swing_count, plan.piece_count, plan.momentum_arm = 0, 1, 0.0
    for side in range(2):
        plan.soles[side], plan.landed[side] = stand.soles[side], -robot.balance.load_time
    centre = 0.5 * (stand.soles[LEFT].xy + stand.soles[RIGHT].xy)
    hold_still(plan.pieces[0], stand.time, centre, centre)
    plan.pieces[0].converging = stand.offset


@kernel
def hold_still(piece: Piece, start: float, zmp: complex, pendulum: complex) -> None:
    """Make `piece` one in which nothing moves."""
    piece.start, piece.diverging, piece.converging = start, 0j, 0j
    set_constant(piece.zmp, zmp)
    set_constant(piece.path, pendulum)
    set_constant(piece.height_offset, 0.0)


@kernel
def _locate(plan: Plan, time: float) -> tuple[int, int]:
    """Return the index of the piece that holds at `time`, and of the next one, if any."""
    index = 0
    while index + 1 < plan.piece_count and plan.pieces[index + 1].start <= time:
        index += 1
    return index, min(index + 1, plan.piece_count - 1)


@kernel
def zmp_at(plan: Plan, time: float) -> complex:
    """Return the planned ZMP, as x + iy [m].

    Args:
        plan: Any plan.
        time: [s], from `plan.time` on.
    """
    piece = plan.pieces[_locate(plan, time)[0]]
    zmp: complex = evaluate(piece.zmp, max(time - piece.start, 0.0))[0]
    return zmp


@kernel
def pendulum_at(plan: Plan, omega: float, time: float) -> tuple[complex, complex, complex]:
    """Return the planned position x + iy [m] of the pendulum's mass, and its two derivatives.

    Args:
        plan: Any plan.
        omega: `Setup.omega` [1/s].
        time: [s], from `plan.time` on.
    """
    index, following = _locate(plan, time)
    piece = plan.pieces[index]
    t = max(time - piece.start, 0.0)
    rising = piece.diverging * math.exp(omega * min(time - plan.pieces[following].start, 0.0))
    fading = piece.converging * math.exp(-omega * t)
    position, velocity, acceleration = evaluate(piece.path, t)
    return (
        position + rising + fading,
        velocity + omega * (rising - fading),
        acceleration + omega**2 * (rising + fading),
    )


@kernel
def dcm_at(plan: Plan, omega: float, time: float) -> complex:
    """Return the pendulum's planned DCM, or capture point: x + x' / omega [m].

    Args:
        plan: Any plan.
        omega: `Setup.omega` [1/s].
        time: [s], from `plan.time` on.
    """
    position, velocity, _ = pendulum_at(plan, omega, time)
    return position + velocity * (1.0 / omega)


@kernel
def height_at(plan: Plan, time: float) -> tuple[float, float, float]:
    """Return the height [m] of the pendulum's mass, and its two derivatives."""
    piece, level = plan.pieces[_locate(plan, time)[0]], (plan.height, 0.0, 0.0)
    for index in range(plan.swing_count - 1, -1, -1):
        if plan.swings[index].lift_time <= time:
            level = swing_height(plan.swings[index], time)
            break
    offset = evaluate(piece.height_offset, max(time - piece.start, 0.0))
    return level[0] + offset[0], level[1] + offset[1], level[2] + offset[2]


@kernel
def foot_at(robot: Robot, plan: Plan, side: int, time: float) -> Foot:
    """Return the planned state of one sole."""
    sole, landed, lifts = plan.soles[side], plan.landed[side], math.inf
    for index in range(plan.swing_count):
        swing = plan.swings[index]
        if swing.side != side:
            continue
        if time < swing.lift_time:
            lifts = swing.lift_time
            break
        if time < swing.land_time:
            xy, z, hold = swing_xy(swing, time), swing_z(swing, time), swing_hold(swing, time)
            return Foot(
                raised(xy[0], z[0] + hold[0]),
                raised(xy[1], z[1] + hold[1]),
                raised(xy[2], z[2] + hold[2]),
                swing_yaw(swing, time)[0],
                swing_phase(swing, time),
                0.0,
            )
        sole, landed = swing.target, swing.land_time
    max_load = clip(min(time - landed, lifts - time) / robot.balance.load_time, 0.0, 1.0)
    return Foot(raised(sole.xy, sole.z), ZERO, ZERO, sole.yaw, -1.0, max_load)


@kernel
def feet_at(robot: Robot, plan: Plan, time: float) -> tuple[Foot, Foot]:
    """Return the planned state of the left and the right sole."""
    return foot_at(robot, plan, LEFT, time), foot_at(robot, plan, RIGHT, time)


@kernel
def with_feet(robot: Robot, pendulum: Vec, left: Vec, right: Vec) -> Vec:
    """Return the mass-weighted mean of a quantity of the pendulum and of the two foot masses."""
    masses = robot.masses
    total = pendulum * masses.pendulum_mass + (left + right) * masses.foot_mass
    return total * (1.0 / robot.body.mass)
