"""The joints' torques, against Pinocchio's recursive Newton-Euler algorithm."""

import numpy as np
import pinocchio as pin
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from balance_controller.whole_body.torques import joint_torque
from biped_core.geometry.spatial import ZERO, Mat, Vec
from biped_core.model.kinematics import Chain, Frame, forward_kinematics


@pytest.fixture(scope="module")
def model(setup):
    return setup.pinocchio_model()


@given(st.integers(0, 1), arrays(float, 18, elements=st.floats(-1.0, 1.0)))
def test_they_are_those_of_rnea_for_a_leg_that_moves_with_the_trunk(robot, model, side, values):
    turn, acceleration, point, force, angles = np.split(values, [3, 6, 9, 12])
    R, force, acceleration, chain = pin.exp3(turn), 600.0 * force, 5.0 * acceleration, Chain.zeros()
    for link, angle in zip(chain.links, angles, strict=True):
        link.angle = angle
    forward_kinematics(robot.body.legs[side], chain, Frame(ZERO, Mat(*(Vec(*c) for c in R.T))))
    loads = (Vec(*point), Vec(*force)), (Vec(*acceleration),) * 2
    torques = [joint_torque(robot, chain, side, joint, *loads) for joint in range(6)]

    data, ankle = model.createData(), 7 + 6 * side
    q = np.concatenate([np.zeros(3), pin.Quaternion(R).coeffs(), angles, angles])
    pin.forwardKinematics(model, data, q)
    external = [pin.Force.Zero() for _ in range(model.njoints)]
    external[ankle] = data.oMi[ankle].actInv(pin.Force(force, np.cross(point, force)))
    a = np.append(R.T @ acceleration, np.zeros(15))
    expected = pin.rnea(model, data, q, np.zeros(18), a, external)
    assert torques == pytest.approx(expected[6 + 6 * side :][:6], abs=1e-8)
