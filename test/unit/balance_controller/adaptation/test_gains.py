import copy

from hypothesis import given
from hypothesis import strategies as st

from balance_controller.adaptation.gains import explain_gains, gains_in_force
from balance_controller.interfaces import Reference

LOOPS = ("foot_damping", "load_damping", "trunk_damping", "search_speed")


def gains_for(robot, delay=0.0, stiffness=1.0, back_off=0.0):
    robot, reference = copy.copy(robot), Reference.zeros()
    robot.hardware.hip_servo = robot.hardware.knee_servo = robot.hardware.ankle_servo = stiffness
    reference.delay, reference.back_off = delay, back_off
    return gains_in_force(robot, reference)


def test_the_robot_that_the_profile_describes_gets_the_profiles_gains(robot):
    gains = gains_for(robot)
    for name in (*LOOPS, "dcm_filter"):
        assert getattr(gains, name) == getattr(robot.balance, name)
    assert gains.smoothing == gains.shear_damping == gains.bias_lag == 0.0


@given(st.floats(0.0, 0.1), st.floats(0.05, 50.0), st.floats(0.0, 0.49), st.integers(0, 2))
def test_no_loop_gains_from_more_delay_stiffness_or_shaking(robot, delay, stiffness, back, worse):
    flaws = [delay, stiffness, back]
    before = gains_for(robot, *flaws)
    flaws[worse] *= 2.0
    after = gains_for(robot, *flaws)
    for name in LOOPS:
        assert 0.0 < getattr(after, name) <= getattr(before, name) <= getattr(robot.balance, name)


def test_the_explanation_has_the_gains_in_force(robot):
    late = copy.copy(robot)
    late.hardware.delay = 0.032  # four times the lag
    lines = explain_gains(late)
    assert "0.030 s" in lines[0]
    assert (
        f"balance.foot_damping x min(a p, 1)^(1/2) = {robot.balance.foot_damping / 2:.2g}" in lines
    )
