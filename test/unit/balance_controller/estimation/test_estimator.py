"""The estimator, on readings that are made up from a known state."""

import math

import numpy as np
import pinocchio as pin
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from balance_controller.estimation.base import place_at_rest
from balance_controller.estimation.dcm import DcmFilter, predict_dcm
from balance_controller.estimation.estimator import DcmEstimator
from balance_controller.interfaces import EstimatedState, Measurement
from balance_controller.sensing.flex import Legs
from balance_controller.sensing.measurement import locate_plan_frame, measure
from biped_core.geometry.spatial import GRAVITY
from biped_core.messages.readings import Readings


def measured(robot, angles, speeds=0.0, rotation=None, rate=0.0):
    readings, measurement = Readings.zeros(), Measurement.zeros()
    readings.joint_positions, readings.joint_velocities = angles, speeds
    measurement.rotation = np.eye(3) if rotation is None else rotation
    measurement.angular_velocity, measurement.specific_force = rate, (0.0, 0.0, GRAVITY)
    measure(robot, readings, Legs.zeros(), measurement)
    return measurement


@pytest.fixture(scope="module")
def model(setup):
    return setup.pinocchio_model()


@given(arrays(float, 30, elements=st.floats(-1.0, 1.0)))
def test_the_measured_soles_and_momentum_are_pinocchios(robot, model, values):
    turn, rate, angles, speeds = np.split(values, [3, 6, 18])
    R, data = pin.exp3(turn), model.createData()
    measurement = measured(robot, angles, speeds, R, R @ rate)
    q = np.concatenate([np.zeros(3), pin.Quaternion(R).coeffs(), angles])
    v = np.concatenate([np.zeros(3), rate, speeds])
    pin.centerOfMass(model, data, q, v)
    assert measurement.first_moment == pytest.approx(robot.body.mass * data.com[0], abs=1e-9)
    assert measurement.linear_momentum == pytest.approx(robot.body.mass * data.vcom[0], abs=1e-9)
    pin.forwardKinematics(model, data, q, v)
    for sole, name in zip(measurement.soles, ("left_sole", "right_sole"), strict=True):
        frame = model.getFrameId(name)
        pose = pin.updateFramePlacement(model, data, frame)
        twist = pin.getFrameVelocity(model, data, frame, pin.LOCAL_WORLD_ALIGNED)
        assert sole.position == pytest.approx(pose.translation, abs=1e-9)
        assert [*sole.velocity, *sole.angular_velocity] == pytest.approx(twist.vector, abs=1e-9)


@pytest.fixture
def standing(setup, reference):
    """Give `run(seconds, cop)`, which estimates a robot that is at rest in its stance."""
    estimator, state = DcmEstimator(setup), EstimatedState.zeros()
    measurement = measured(setup.robot, setup.stance)
    place_at_rest(measurement, state.odom)

    def run(seconds, cop=0j):
        for sole in measurement.soles:
            sole.load = 0.5 * setup.mass * GRAVITY
            sole.cop_moment = sole.load * cop
        locate_plan_frame(reference.now, measurement)
        for _ in range(round(1000 * seconds)):
            estimator.update(measurement, reference, state)
            reference.dt = 0.001
        return state

    run.measurement = measurement
    return run


def test_at_rest_the_com_the_dcm_and_the_zmp_are_between_the_soles(standing, robot):
    state = standing(0.5)
    assert [state.com, state.dcm, state.zmp] == pytest.approx([0j] * 3, abs=1e-5)
    assert state.odom.trunk_position == pytest.approx(robot.stance_trunk, abs=1e-5)


def test_a_com_that_the_model_has_wrong_is_found_over_the_zmp(standing, robot):
    state = standing(12.0, cop=0.02 - 0.01j)
    assert state.zmp == pytest.approx(0.02 - 0.01j, abs=1e-5)
    # The feet's masses are where the model has them, so the pendulum's is that much further off.
    assert state.dcm == pytest.approx(
        state.zmp * robot.body.mass / robot.masses.pendulum_mass, 0.01
    )
    assert state.com_bias == pytest.approx(state.dcm, rel=0.01)


def test_a_biased_accelerometer_moves_no_position_and_little_velocity(standing, robot):
    standing.measurement.specific_force[0] = 0.2
    odom = standing(0.55).odom
    assert odom.trunk_position == pytest.approx(robot.stance_trunk, abs=1e-5)
    lag = robot.balance.velocity_filter * robot.balance.firm_load / 0.5  # each sole bears half
    assert odom.trunk_velocity[0] == pytest.approx(0.2 * lag, rel=0.02)
    assert standing(2.0).odom.trunk_velocity[0] == pytest.approx(0.8 * lag, rel=0.02)  # at rest


def test_the_predicted_dcm_diverges_at_the_pendulums_rate(robot, reference):
    observer, reference.dt = DcmFilter.zeros(), 1e-4
    observer.dcm = 0.01j
    for _ in range(2000):
        predict_dcm(robot, reference, 0.0, 0j, observer)
    assert observer.dcm == pytest.approx(0.01j * math.exp(0.2 * robot.masses.omega), rel=1e-3)
