"""The Smith predictor, on a pendulum that obeys each desired ZMP late."""

import copy
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from balance_controller.adaptation.prediction import (
    LONGEST_DELAY,
    History,
    evaluate_reference,
    predicted_error,
    remember,
)
from balance_controller.interfaces import BodyCommand


def late_pendulum(robot, reference, late, period, ticks):
    """Return the DCM of each tick, and the one that was predicted in it. `late` is in ticks."""
    history, body, sent = History.zeros(), BodyCommand.zeros(), np.zeros(12)
    mu, growth = robot.body.mass / robot.masses.pendulum_mass, math.exp(robot.masses.omega * period)
    reference.delay, zmps, dcms, predictions = late * period, [0j] * late, [0.01 - 0.02j], []
    for tick in range(ticks):
        evaluate_reference(robot, history, sent, tick * period, period, reference)
        predictions.append(predicted_error(reference, dcms[-1]))
        zmps.append(0.03 * complex(math.sin(0.3 * tick), math.cos(0.1 * tick)))
        for sole in body.soles:
            sole.wrench.share, sole.wrench.cop = 0.5, zmps[-1]
        remember(history, sent, reference, body)
        dcms.append(mu * zmps[tick] + growth * (dcms[-1] - mu * zmps[tick]))
    return np.array(dcms), np.array(predictions)


def test_the_prediction_is_the_dcm_that_comes_a_delay_later(robot, reference):
    @settings(max_examples=8)
    @given(st.integers(0, 25), st.sampled_from([0.001, 0.002, 0.005]))
    def check(late, period):
        dcms, predictions = late_pendulum(robot, copy.copy(reference), late, period, 60)
        assert predictions[late : -late or None] == pytest.approx(dcms[2 * late : 60], abs=1e-5)

    check()


@pytest.mark.parametrize("period", [0.00025, 0.001, 0.005])
def test_the_history_spans_the_longest_delay_at_any_rate(robot, reference, period):
    history, sent, ticks = History.zeros(), np.zeros(12), round(1.2 * LONGEST_DELAY / period)
    for tick in range(ticks):
        reference.delay = LONGEST_DELAY * (tick == ticks - 1)
        sent[:] = tick * period
        evaluate_reference(robot, history, sent, tick * period, period, reference)
        remember(history, sent, reference, BodyCommand.zeros())
    assert history.due.time - reference.now.time == pytest.approx(LONGEST_DELAY, abs=0.001)
    assert history.targets[0] == reference.now.time
