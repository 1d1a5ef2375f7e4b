import pytest

from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import Plan
from gait_planner.overlay import POINTS, read_overlay


def test_a_plan_that_is_newer_than_the_estimate_is_drawn_at_its_own_start():
    estimate, plan = Estimate.zeros(), Plan.zeros()
    estimate.time, plan.time, plan.piece_count = 0.995, 1.0, 2
    first, second = plan.pieces[:2]
    first.start, second.start = 1.0, 1.0 + 1e-9
    first.diverging, first.path[0] = 100.0, -200.0  # a short piece has large terms that cancel
    planned_dcm = read_overlay(estimate, plan, 3.5).points[POINTS.index("planned_dcm")]
    assert planned_dcm == pytest.approx(0.0, abs=1e-5)
