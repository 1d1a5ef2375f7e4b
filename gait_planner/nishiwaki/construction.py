"""Offline: a step whose multibody ZMP follows the desired one, between the boundary rules.

The ZMP's error on the full model is handed to a pendulum, which says how to move the torso, and so
on until nothing changes. With position and speed fixed at both ends the torso cannot follow just
any ZMP, so the desired one gives way too: at lift-off, at touchdown, and on the way from or to a
rest.
"""

from typing import NamedTuple

import numpy as np

from biped_core.compute.jit import compiled
from biped_core.compute.record import Floats, Points
from biped_core.geometry.planar import heading
from biped_core.geometry.polynomial import evaluate, set_quintic
from biped_core.geometry.pose import Pose
from biped_core.messages.plan import Plan, hold_still
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot
from gait_planner.common.pendulum import gauss_points
from gait_planner.nishiwaki.boundary import Rules, torso_at_boundary
from gait_planner.nishiwaki.multibody import zmp_of_plan
from gait_planner.nishiwaki.pattern import (
    START,
    STOP,
    SWING_PIECES,
    Library,
    Pattern,
    add_pieces,
    add_swing,
    height_over,
    knot_time,
    last_knot,
    lift_knot,
)

_SHARES, _WEIGHTS = gauss_points(4)  # where in each piece the ZMP is taken
_SETTLED = 1e-3  # [of the pendulum's height] a correction of the ZMP this small is the last
_MOST_ROUNDS = 8  # of such corrections
_ON_SOLE, _BETWEEN_SOLES = 1e-3, 2e-4  # [s^0.5] regularisation of the desired ZMP to give way there

_POSITION, _VELOCITY, _ACCELERATION, _ZMP = range(4)  # the numbers of a knot, as in `Knot`
_PER_KNOT = 4


class Built(NamedTuple):
    """A step as constructed."""

    pattern: Pattern
    shifts: Points  # [m] of the desired ZMP from the sole's centre, at lift-off and at touchdown
    binds: bool  # a joint meets its limit


class StepBuilder:
    """Constructs the steps of one group, which share their timing.

    A step's numbers are, knot after knot, the torso with its two derivatives and the desired ZMP.
    """

    def __init__(self, robot: Robot, library: Library, group: int) -> None:
        self._robot, self._library, self._group = robot, library, group
        count, self._lift = last_knot(group) + 1, lift_knot(group)
        knots = np.array([knot_time(library, group, knot) for knot in range(count)])
        spans = np.diff(knots)[:, None]
        self._times = (knots[:-1, None] + spans * _SHARES).ravel()
        torso, acceleration, self._desired = _sampling(spans[:, 0])
        pendulum = torso - acceleration / robot.masses.omega**2
        self._pendulum_error = pendulum - self._desired

        freedoms, regularisation = _freedoms(count, self._lift)
        weights = np.sqrt(spans * _WEIGHTS).reshape(-1, 1)

        def corrector(error: Floats) -> Floats:
            """Return the matrix from a ZMP error to the change of the numbers that cancels it."""
            system = np.vstack([weights * error @ freedoms, np.diag(regularisation)])
            change: Floats = -freedoms @ np.linalg.pinv(system)[:, : len(weights)] * weights.T
            return change

        self._first_guess = corrector(self._pendulum_error)
        # With the soles held, only the pendulum's share of the mass follows the torso.
        self._response = pendulum * robot.masses.pendulum_mass / robot.body.mass - self._desired
        self._correction = corrector(self._response)

    def build(self, rules: Rules, origin: Pose, target: Pose) -> Built:
        """Return the step of the left foot from `origin` to `target`, seen from the right sole."""
        pattern, plan = Pattern.zeros(), Plan.zeros()
        knots = np.asarray(pattern.knots).view(complex).reshape(-1, _PER_KNOT)  # its own memory
        knots = knots[: last_knot(self._group) + 1]
        for knot, leaving, staying, yaw, rests in (
            (knots[0], origin.xy, 0j, origin.yaw, self._group & START),
            (knots[-1], 0j, target.xy, target.yaw, self._group & STOP),
        ):
            position, velocity = torso_at_boundary(rules, leaving, staying, heading(0.5 * yaw))
            knot[_POSITION] = knot[_ZMP] = position
            knot[_VELOCITY] = 0.0 if rests else velocity
        numbers = knots.reshape(-1)
        numbers += self._first_guess @ (self._pendulum_error @ numbers)
        for _ in range(_MOST_ROUNDS):
            plan_alone(self._robot, self._library, self._group, pattern, origin, target, plan)
            zmp, binds = zmp_of_plan(self._robot, plan, self._times)
            change = self._correction @ (zmp - self._desired @ numbers)
            numbers += change
            if np.abs(self._response @ change).max() < _SETTLED * self._library.height:
                break
        return Built(pattern, knots[[self._lift, self._lift + SWING_PIECES], _ZMP], binds)


@compiled
def plan_alone(
    robot: Robot,
    library: Library,
    group: int,
    pattern: Pattern,
    origin: Pose,
    target: Pose,
    plan: Plan,
) -> None:
    """Make `plan` just this step from time 0, with the right sole at the origin of the frame."""
    support, first, lead_in = plan.soles[RIGHT], pattern.knots[0], plan.pieces[0]
    support.xy, support.z, support.yaw = 0j, 0.0, 0.0
    plan.soles[LEFT], plan.swing_count, plan.piece_count = origin, 0, 1
    plan.height = (
        height_over(robot, library, LEFT, origin, support) if group & START else library.height
    )
    hold_still(lead_in, 0.0, first.zmp, first.torso[0])
    lead_in.path[1], lead_in.path[2] = first.torso[1], 0.5 * first.torso[2]
    add_swing(robot, library, plan, group, LEFT, target, 0.0)
    add_pieces(robot, library, plan, group, pattern, LEFT, support, 0.0)


def _unit_knots(count: int) -> Floats:
    """Return, by knot and number, the row that picks that one from all of a step's numbers."""
    return np.eye(_PER_KNOT * count).reshape(count, _PER_KNOT, -1)


def _sampling(spans: Floats) -> Floats:
    """Return the matrices from the numbers to the torso, its acceleration and the desired ZMP."""
    unit = _unit_knots(len(spans) + 1)
    quintic, rows = np.zeros((6, unit.shape[2])), []
    for span, start, end in zip(spans, unit, unit[1:], strict=False):
        set_quintic(quintic, start, end, span)
        for share in _SHARES:
            torso, _, acceleration = evaluate(quintic, share * span)
            rows.append((torso, acceleration, start[_ZMP] + share * (end[_ZMP] - start[_ZMP])))
    return np.array(rows).swapaxes(0, 1)


def _freedoms(count: int, lift: int) -> tuple[Floats, Floats]:
    """Return, as columns, the directions in which the numbers may change, and their weights."""
    unit, land = _unit_knots(count), lift + SWING_PIECES
    # The torso at every inner knot; the ZMP at either end of the swing, straight in between; and
    # the ZMP at each inner knot of a rest.
    ways = [(way, 0.0) for knot in unit[1:-1] for way in knot[:_ZMP]]
    fading = np.linspace(1.0, 0.0, SWING_PIECES + 1)
    ways += [(shares @ unit[lift : land + 1, _ZMP], _ON_SOLE) for shares in (fading, 1.0 - fading)]
    ways += [(knot[_ZMP], _BETWEEN_SOLES) for knot in (*unit[1:lift], *unit[land + 1 : -1])]
    columns, regularisation = zip(*ways, strict=True)
    return np.array(columns).T, np.array(regularisation)
