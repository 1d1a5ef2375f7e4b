"""The walk of section 5. Its timing and its paths are only in figures, so those here are assumed.

Step k lifts a foot at k * STEP_TIME, while the other stands on the ZMP at k * STEP_LENGTH.
"""

import math

import numpy as np

from biped_core.compute.record import Floats, dtype_of
from biped_core.geometry.spatial import UP, ZERO, Vec, flat
from biped_core.messages.plan import Motion
from biped_core.messages.swing import quintic
from gait_planner.kang.collocation import Node, linearise, sweep_back, sweep_on
from gait_planner.kang.dae import Drive, System
from gait_planner.kang.linkage import paper_linkage
from gait_planner.kang.motions import load, store
from gait_planner.kang.zmp_equation import Instant, standing_place

STEP_LENGTH = 0.36  # [m] as printed
TRUNK_HEIGHT = 0.843  # [m] as printed, but read as that of its centre: the hip would not reach
STEP_TIME, SWING_TIME = 1.0, 0.8  # [s]
LIFT = 0.05  # [m]

_ARCH = 64.0 * LIFT * np.polynomial.Polynomial([0.0, 1.0, -1.0]) ** 3
_ARCHES = [_ARCH.deriv(order) / SWING_TIME**order for order in range(3)]
_FOOT_CENTRE = paper_linkage().foot_centre.imag
_FOOT_COLUMNS = (2, 5)  # of `Drive.driven`: each foot's x, which its y follows
_ROUNDS = 8  # of Newton's method
_NUDGE, _SETTLED = 1e-7, 1e-8  # [m, m/s] for its slopes in shooting, and its last step there


def walking(time: float) -> Drive:
    """Return what is prescribed at `time` [s] of an endless walk."""
    step, since = divmod(time, STEP_TIME)
    support, phase = step * STEP_LENGTH, min(since / SWING_TIME, 1.0)
    x = quintic((support - STEP_LENGTH, 0.0, 0.0), support + STEP_LENGTH, 0.0, 1.0, phase)
    transfer = STEP_LENGTH * max(since - SWING_TIME, 0.0) / (STEP_TIME - SWING_TIME)
    drive = standing(support + transfer)
    stands, swings = _FOOT_COLUMNS[::-1] if step % 2 else _FOOT_COLUMNS
    drive.driven[0, stands] = support
    drive.driven[:, swings] = [value / SWING_TIME**order for order, value in enumerate(x)]
    drive.driven[:, swings + 1] += [arch(phase) for arch in _ARCHES]
    return drive


def standing(place: float = 0.0) -> Drive:
    """Return what is prescribed for a stand with both feet and the ZMP at `place` [m]."""
    driven = np.zeros((3, 8))
    driven[0] = [TRUNK_HEIGHT, 0.0, *[place, _FOOT_CENTRE, 0.0] * 2]
    return Drive(driven, place)


def step_times(steps: int, span: float = 0.02) -> Floats:
    """Return the times [s] of that many steps from 0, `span` apart."""
    return np.linspace(0.0, steps * STEP_TIME, round(steps * STEP_TIME / span) + 1)


def periodic_start() -> Floats:
    """Return the x_1 and x_1' at a lift-off that come back a step later, by shooting over it.

    The first guess has to be close, or the robot falls out of its legs' reach within the step.
    """
    system, times = System(paper_linkage()), step_times(1)

    def miss(state: Floats) -> Floats:
        end: Floats = system.integrate(state, walking, times)[-1]
        return end - state - (STEP_LENGTH, 0.0)

    coarse = step_times(3, 0.05)
    state: Floats = collocate(coarse, -0.5 * STEP_LENGTH)[len(coarse) // 3] - (STEP_LENGTH, 0.0)
    first = miss(state)
    slopes = np.column_stack([(miss(state + _NUDGE * way) - first) / _NUDGE for way in np.eye(2)])
    for _ in range(_ROUNDS):
        change = np.linalg.solve(slopes, miss(state))
        state = state - change
        if np.abs(change).max() < _SETTLED:
            break
    return state


def collocate(times: Floats, x1: float) -> Floats:
    """Return x_1 and x_1' at `times` [s] by the generator's solver, from `x1` [m] at the first.

    At the last the trunk is on its way to a stand over the ZMP.
    """
    linkage, nodes = paper_linkage(), list(np.zeros(len(times), dtype_of(Node)))
    for node, time in zip(nodes, times, strict=True):
        node.time, node.instant = time, instant_of(walking(time))
        x = x1 + STEP_LENGTH * (time - times[0]) / STEP_TIME
        store(node.trunk, Motion(Vec(x, 0.0, TRUNK_HEIGHT), ZERO, ZERO))
    last = nodes[-1]
    end = standing_place(linkage, last.instant, load(last.trunk).position)
    for _ in range(_ROUNDS):
        for node in nodes:
            linearise(linkage, node)
        sweep_back(nodes, len(nodes), end, math.sqrt(last.growth))
        sweep_on(nodes, len(nodes), complex(x1))
    return np.array([[flat(each).real for each in load(node.trunk)[:2]] for node in nodes])


def instant_of(drive: Drive) -> Instant:
    """Return a drive of the paper's robot, with level feet, in the terms of `zmp_equation.py`."""
    instant = Instant.zeros()
    instant.facing, instant.zmp = 1.0, drive.zmp
    for sole, column in zip(instant.soles, _FOOT_COLUMNS, strict=True):
        p, v, a = (Vec(row[column], 0.0, row[column + 1]) for row in drive.driven)
        store(sole, Motion(p - UP * _FOOT_CENTRE, v, a))
    return instant
