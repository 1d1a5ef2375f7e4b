"""Offline: a step whose multibody ZMP follows the desired one, between the boundary rules.

The ZMP's error on the full model is handed to a pendulum, which says how to move the torso, and so
on until nothing changes. With position and speed fixed at both ends the torso cannot follow just
any ZMP, so the desired one gives way too: at lift-off, at touchdown, and on the way from or to a
rest.
"""

from typing import Any, NamedTuple

import numpy as np

from biped_core.body import LEFT, RIGHT
from biped_core.jit import compiled
from biped_core.plan import Plan, hold_still
from biped_core.planar import heading
from biped_core.polynomial import evaluate, set_quintic
from biped_core.record import Floats, Points
from biped_core.records import Pose
from biped_core.robot import Robot
from gait_planner.nishiwaki.boundary import Rules, torso_at_boundary
from gait_planner.nishiwaki.multibody import zmp_of_plan
from gait_planner.nishiwaki.pattern import (
    START,
    STOP,
    SWING_PIECES,
    Pattern,
    add_pieces,
    add_swing,
    height_over,
    knot_time,
    last_knot,
    lift_knot,
)

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)  # where in each piece the ZMP is taken
_SETTLED = 1e-3  # [of the pendulum's height] a correction of the ZMP this small is the last
_MOST_ROUNDS = 8
_ON_SOLE, _BETWEEN_SOLES = 1e-3, 2e-4  # [s^0.5] reluctance of the desired ZMP to give way there


class Balanced(NamedTuple):
    """A step as constructed."""

    pattern: Pattern
    shifts: Points  # [m] of the desired ZMP from the sole's centre, at lift-off and at touchdown
    binds: bool  # a joint meets its limit


class Workshop:
    """Constructs the steps of one group, which share their timing and their `height` [m].

    A step's numbers are, knot after knot, the torso with its two derivatives and the desired ZMP.
    """

    def __init__(self, robot: Robot, group: int, height: float) -> None:
        self._robot, self._group, self._height = robot, group, height
        count, self._lift = last_knot(group) + 1, lift_knot(group)
        knots = np.array([knot_time(robot, group, knot) for knot in range(count)])
        spans = np.diff(knots)[:, None]
        self._times = (knots[:-1, None] + spans * (_NODES + 1.0) / 2.0).ravel()
        torso, acceleration, self._desired = _sampling(spans[:, 0])
        pendulum = torso - acceleration / robot.masses.omega**2
        self._pendulum_error = pendulum - self._desired

        freedoms, reluctance = _freedoms(count, self._lift)
        weights = np.sqrt(spans * _WEIGHTS / 2.0).reshape(-1, 1)

        def corrector(error: Floats) -> Floats:
            """Return the matrix from a ZMP error to the change of the numbers that cancels it."""
            system = np.vstack([weights * error @ freedoms, np.diag(reluctance)])
            change: Floats = -freedoms @ np.linalg.pinv(system)[:, : len(weights)] * weights.T
            return change

        self._first_guess = corrector(self._pendulum_error)
        # With the soles held, only the pendulum's share of the mass follows the torso.
        self._response = pendulum * robot.masses.pendulum_mass / robot.body.mass - self._desired
        self._correction = corrector(self._response)

    def balance(self, rules: Rules, origin: Pose, target: Pose) -> Balanced:
        """Return the step of the left foot from `origin` to `target`, seen from the right sole."""
        pattern, plan = Pattern.zeros(), Plan.zeros()
        knots = np.asarray(pattern.knots).view(complex).reshape(-1, 4)[: last_knot(self._group) + 1]
        knots[0, :2] = torso_at_boundary(rules, origin.xy, 0j, heading(0.5 * origin.yaw))
        knots[-1, :2] = torso_at_boundary(rules, 0j, target.xy, heading(0.5 * target.yaw))
        for end, at_rest in ((0, self._group & START), (-1, self._group & STOP)):
            knots[end, 3] = knots[end, 0]
            if at_rest:
                knots[end, 1] = 0.0
        numbers = knots.reshape(-1)
        numbers += self._first_guess @ (self._pendulum_error @ numbers)
        for _ in range(_MOST_ROUNDS):
            plan_alone(self._robot, self._group, pattern, origin, target, self._height, plan)
            zmp, binds = zmp_of_plan(self._robot, plan, self._times)
            change = self._correction @ (zmp - self._desired @ numbers)
            numbers += change
            if np.abs(self._response @ change).max() < _SETTLED * self._height:
                break
        return Balanced(pattern, knots[[self._lift, self._lift + SWING_PIECES], 3], binds)


@compiled
def plan_alone(
    robot: Robot,
    group: int,
    pattern: Pattern,
    origin: Pose,
    target: Pose,
    height: float,
    plan: Plan,
) -> None:
    """Make `plan` just this step from time 0, with the right sole at the origin of the frame."""
    support, first, lead_in = plan.soles[RIGHT], pattern.knots[0], plan.pieces[0]
    support.xy, support.z, support.yaw = 0j, 0.0, 0.0
    plan.soles[LEFT], plan.swing_count, plan.piece_count = origin, 0, 1
    plan.height = height_over(robot, LEFT, origin, support) if group & START else height
    hold_still(lead_in, 0.0, first.zmp, first.torso[0])
    lead_in.path[1], lead_in.path[2] = first.torso[1], 0.5 * first.torso[2]
    add_swing(robot, plan, group, LEFT, target, 0.0, height)
    add_pieces(robot, plan, group, pattern, LEFT, support, 0.0)


def _sampling(spans: Floats) -> Any:
    """Return the matrices from the numbers to the torso, its acceleration and the desired ZMP."""
    unit = np.eye(4 * (len(spans) + 1)).reshape(len(spans) + 1, 4, -1)
    quintic, rows = np.zeros((6, unit.shape[2])), []
    for span, start, end in zip(spans, unit, unit[1:], strict=False):
        set_quintic(quintic, start, end, span)
        for share in (_NODES + 1.0) / 2.0:
            torso, _, acceleration = evaluate(quintic, share * span)
            rows.append((torso, acceleration, start[3] + share * (end[3] - start[3])))
    return np.array(rows).swapaxes(0, 1)


def _freedoms(count: int, lift: int) -> tuple[Floats, Floats]:
    """Return, as columns, the ways in which the numbers may change, and the reluctance of each."""
    unit, land = np.eye(4 * count).reshape(count, 4, -1), lift + SWING_PIECES
    ways = [(way, 0.0) for knot in unit[1:-1] for way in knot[:3]]
    fading = np.linspace(1.0, 0.0, SWING_PIECES + 1)
    ways += [(shares @ unit[lift : land + 1, 3], _ON_SOLE) for shares in (fading, 1.0 - fading)]
    ways += [(knot[3], _BETWEEN_SOLES) for knot in (*unit[1:lift], *unit[land + 1 : -1])]
    columns, reluctance = zip(*ways, strict=True)
    return np.array(columns).T, np.array(reluctance)
