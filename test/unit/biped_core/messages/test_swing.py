import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from biped_core.messages.swing import quintic

numbers = st.floats(-2.0, 2.0)
states = st.tuples(numbers, numbers, numbers)
spans = st.floats(0.1, 2.0)
shares = st.floats(0.05, 0.9)


@given(states, numbers, spans)
def test_a_quintic_leaves_its_state_and_comes_to_rest(state, target, span):
    assert quintic(state, target, 0.0, span, 0.0) == pytest.approx(state, abs=1e-9)
    arriving = quintic(state, target, 0.0, span, span - 1e-10)
    assert arriving == pytest.approx((target, 0.0, 0.0), abs=1e-3)


@given(states, numbers, spans, shares)
def test_its_derivatives_are_those_of_its_value(state, target, span, share):
    before, now, after = (
        np.array(quintic(state, target, 0.0, span, share * span + dt)) for dt in (-1e-6, 0, 1e-6)
    )
    assert (after - before)[:2] / 2e-6 == pytest.approx(now[1:], rel=1e-4, abs=1e-4)


@given(states, numbers, spans, shares)
def test_planning_again_on_the_way_gives_the_same_way(state, target, span, share):
    since, later = share * span, 0.95 * span
    again = quintic(quintic(state, target, 0.0, span, since), target, since, span, later)
    assert again == pytest.approx(quintic(state, target, 0.0, span, later), rel=1e-6, abs=1e-6)
