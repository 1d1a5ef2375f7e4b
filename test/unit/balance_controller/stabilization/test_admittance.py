"""The stabilizer's laws, with the soles on springs in place of a simulator."""

import numpy as np
import pytest

from balance_controller.interfaces import BodyCommand, EstimatedState
from balance_controller.stabilization.stabilizer import DcmStabilizer
from biped_core.geometry.spatial import GRAVITY

STIFFNESS, TILT_STIFFNESS = 2e5, 2e3  # [N/m], [N m/rad] under each sole


@pytest.fixture
def run(setup, reference):
    """Give `run(seconds, dcm, ground)`, with the ground's height [m] under each sole."""
    stabilizer, state, body = DcmStabilizer(setup), EstimatedState.zeros(), BodyCommand.zeros()
    weight = setup.mass * GRAVITY
    state.loads = weight / 2, weight / 2

    def run(seconds, dcm=0j, ground=(0.0, 0.0)):
        state.dcm = dcm
        for _ in range(round(1000 * seconds)):
            stabilizer.update(state, reference, body)
            reference.dt, soles = 0.001, np.asarray(body.soles)
            heights, normals = soles["position"][:, 2] - ground, soles["rotation"][:, :2, 2]
            left = np.clip(weight / 2 - STIFFNESS * (heights[0] - heights[1]) / 2, 0.0, weight)
            state.loads = left, weight - left
            state.cop_moments = TILT_STIFFNESS * (normals @ (1, 1j)) * (np.array(state.loads) > 0.0)
        centres = soles["position"][:, :2] @ (1, 1j)
        return body, (centres @ state.loads + sum(state.cop_moments)) / weight

    return run


@pytest.mark.parametrize("dcm", [0.02 + 0j, -0.01 + 0.03j, -0.025j])
def test_the_zmp_settles_at_the_gain_times_the_dcm_error(run, robot, dcm):
    assert run(1.0, dcm)[1] == pytest.approx(robot.balance.dcm_gain * dcm, abs=2e-4)


def test_the_zmp_stays_on_the_soles_whatever_the_error(run, robot):
    toe = robot.balance.zmp_area * robot.body.sole_corner.real
    assert run(1.0, 5.0 + 0j)[1] == pytest.approx(toe, abs=2e-4)


def test_on_uneven_ground_the_soles_take_its_heights_and_share_the_weight(run):
    body, zmp = run(2.0, ground=(0.002, -0.002))
    assert [sole.position[2] for sole in body.soles] == pytest.approx([0.002, -0.002], abs=1e-4)
    assert zmp == pytest.approx(0j, abs=2e-4)


def test_a_foot_that_finds_no_floor_descends_until_it_does_and_only_then_is_loaded(
    run, reference, robot
):
    run(0.01)
    for phase, max_load, seconds in ((0.3, 0.0, 0.01), (-1.0, 1.0, 0.03)):
        for setpoint in (reference.now, reference.ahead):
            setpoint.feet[0].phase, setpoint.feet[0].max_load = phase, max_load
        body, _ = run(seconds, ground=(-0.03, 0.0))
    left = body.soles[0]
    assert (left.contact, left.wrench.share) == (False, 0.0)
    assert -0.03 * robot.balance.search_speed < left.position[2] < 0.0
    body, zmp = run(2.0, ground=(-0.03, 0.0))
    assert (left.contact, zmp) == (True, pytest.approx(0j, abs=1e-3))
    assert body.soles[1].position[2] - left.position[2] == pytest.approx(0.03, abs=1e-3)
