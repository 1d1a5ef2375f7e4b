"""`Walker.estimate` and `Walker.plan`, against the simulator's truth."""

import numpy as np
import pinocchio as pin
import pytest


def test_before_the_first_sample_nothing_is_known(walk):
    assert np.isnan(walk.walker.estimate.base_position).all()
    assert walk.walker.plan.footsteps == ()


def test_the_snapshots_follow_a_curved_walk(walk):
    walker, simulator = walk.walker, walk.simulator
    walker.set_velocity(0.4, 0.0, 0.3)
    walk.run(0.002)
    first, landings = walker.estimate, {}
    start = first.com.copy()
    for _ in range(80):
        walk.run(0.05)
        estimate, plan, truth = walker.estimate, walker.plan, simulator.truth()
        soles = truth[16:40].reshape(2, 12)[:, :3]
        assert estimate.time == plan.time == pytest.approx(simulator.time - 0.001)
        assert estimate.com == pytest.approx(truth[1:4], abs=0.02)
        assert estimate.base_position == pytest.approx(truth[4:7], abs=0.02)
        assert estimate.base_linear_velocity == pytest.approx(simulator.data.qvel[:3], abs=0.1)
        R_odom_base = pin.Quaternion(np.array(estimate.base_quaternion)).matrix()
        assert R_odom_base == pytest.approx(truth[7:16].reshape(3, 3), abs=0.01)
        assert estimate.sole_positions == pytest.approx(soles, abs=0.02)
        assert not (estimate.contacts & (soles[:, 2] > 0.01)).any()
        assert estimate.contacts.any()
        assert plan.com == pytest.approx(truth[1:4], abs=0.04)
        assert plan.dcm == pytest.approx(estimate.dcm, abs=0.04)
        assert plan.sole_positions == pytest.approx(soles, abs=0.04)
        for side, (step, touchdown) in list(landings.items()):
            if plan.time > touchdown:
                assert (step.x, step.y) == pytest.approx(soles[side, :2], abs=0.03)
                del landings[side]
        if plan.footsteps and plan.swing_times[0, 0] < plan.time:
            side = ("left", "right").index(plan.footsteps[0].side)
            assert list(plan.contacts) == [side == 1, side == 0]
            landings[side] = plan.footsteps[0], plan.swing_times[0, 1]
    assert len(plan.footsteps) == len(plan.swing_times) >= 3
    assert np.array_equal(first.com, start)
    with pytest.raises(ValueError, match="read-only"):
        estimate.com[0] = 0.0
