import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from biped_core.messages.plan import Plan, hold_still, pendulum_at, zmp_at
from gait_planner.common.pendulum import join_pieces, start_piece

points = st.complex_numbers(max_magnitude=0.5)
lines = st.lists(st.tuples(st.floats(0.01, 0.8), points), min_size=1, max_size=5)


@settings(max_examples=20)
@given(st.floats(2.5, 5.0), lines, points)
def test_joined_pieces_are_one_motion_of_the_pendulum_to_rest(omega, line, position):
    plan, time, zmp = Plan.zeros(), 0.0, 0j
    for piece, (span, end_zmp) in zip(plan.pieces, line, strict=False):
        start_piece(piece, time, span, zmp, end_zmp)
        piece.path[:2] = piece.zmp[:2]
        time, zmp = time + span, end_zmp
    hold_still(plan.pieces[len(line)], time, zmp, zmp)
    plan.piece_count = len(line) + 1
    join_pieces(plan, omega, position)

    assert pendulum_at(plan, omega, 0.0)[0] == pytest.approx(position, abs=1e-9)
    assert pendulum_at(plan, omega, time + 20.0) == pytest.approx((zmp, 0.0, 0.0), abs=1e-9)
    for joint in np.cumsum([span for span, _ in line]):
        x, velocity, acceleration = pendulum_at(plan, omega, joint - 1e-9)
        assert pendulum_at(plan, omega, joint + 1e-9)[:2] == pytest.approx((x, velocity), abs=1e-6)
        assert acceleration == pytest.approx(omega**2 * (x - zmp_at(plan, joint)), abs=1e-5)
