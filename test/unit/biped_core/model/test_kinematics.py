import numpy as np
import pinocchio as pin
import pytest
from hypothesis import given
from hypothesis import strategies as st

from biped_core.geometry.spatial import UP, ZERO, Vec, about
from biped_core.model.body import KNEE, build_model
from biped_core.model.kinematics import Chain, Frame, first_moment, forward_kinematics, ik_step

TRUNK = Frame(ZERO, about(UP, 0.0))
bends = st.lists(st.floats(-0.3, 0.3), min_size=12, max_size=12).map(np.array)


@pytest.fixture(scope="module")
def model(profile):
    return build_model(profile)


def chain_at(angles):
    chain = Chain.zeros()
    for link, angle in zip(chain.links, angles, strict=True):
        link.angle = angle
    return chain


@given(bend=bends)
def test_soles_and_com_agree_with_pinocchio(profile, robot, model, bend):
    angles, q, data = robot.stance_angles + bend, pin.neutral(model), model.createData()
    for name, angle in zip(profile.joint_names, angles, strict=True):
        q[model.joints[model.getJointId(name)].idx_q] = angle
    com = pin.centerOfMass(model, data, q)
    moment = robot.body.trunk.mass * robot.body.trunk.com
    for side, names in enumerate((profile.left_leg, profile.right_leg)):
        chain = chain_at(angles[6 * side : 6 * side + 6])
        sole = forward_kinematics(robot.body.legs[side], chain, TRUNK)
        moment = moment + np.array(first_moment(robot.body.legs[side], chain))
        foot = data.oMi[model.getJointId(names[-1])]
        assert sole.position == pytest.approx(foot.act(np.array(profile.sole.at)), abs=1e-6)
    assert moment / robot.body.mass == pytest.approx(com, abs=1e-9)


@given(bend=bends)
def test_inverse_kinematics_undoes_forward_kinematics(robot, bend):
    leg, angles = robot.body.legs[0], robot.stance_angles[:6] + bend[:6]
    target, chain = (
        forward_kinematics(leg, chain_at(angles), TRUNK),
        chain_at(robot.stance_angles[:6]),
    )
    for _ in range(10):
        ik_step(leg, chain, forward_kinematics(leg, chain, TRUNK), target, 0.99)
    assert [link.angle for link in chain.links] == pytest.approx(angles, abs=1e-6)


def test_the_knee_straightens_smoothly_toward_a_target_out_of_reach(robot):
    leg, chain = robot.body.legs[0], chain_at(robot.stance_angles[:6])
    start, knees = forward_kinematics(leg, chain, TRUNK), []
    for depth in np.arange(0.0, 0.15, 0.001):
        target = Frame(start.position - Vec(0.0, 0.0, depth), start.rotation)
        for _ in range(3):
            ik_step(
                leg,
                chain,
                forward_kinematics(leg, chain, TRUNK),
                target,
                robot.stance.max_extension,
            )
        knees.append(chain.links[KNEE].angle)
    assert -0.02 < min(np.diff(knees)) <= max(np.diff(knees)) < 1e-6
    assert knees[-1] > 0.1
