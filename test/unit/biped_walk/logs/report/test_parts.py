"""The parts of the report that need no bag."""

import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from biped_walk.logs.report.causes import CAUSES
from biped_walk.logs.report.time_plot import decimate


@settings(max_examples=20)
@given(st.integers(0, 199_999), st.integers(0, 199_999), st.booleans())
def test_decimation_keeps_the_peaks(high, low, focused):
    time, values = 1e-3 * np.arange(200_000), np.random.default_rng(0).normal(size=200_000)
    values[50_000:60_000] = np.nan
    values[low], values[high] = -9.0, 9.0
    x, y = decimate(time, values, (99.0, 102.0) if focused else None)
    assert len(y) < 4300
    assert (np.nanmax(y), x[np.nanargmax(y)]) == (9.0, pytest.approx(time[high]))
    assert np.nanmin(y) == np.float32(np.nanmin(values))
    assert np.isnan(y).any()


def test_each_pointer_leads_to_a_part_of_the_tuning_guide():
    guide = (Path(__file__).parents[5] / "docs/tuning.md").read_text()
    headings = re.findall(r"^#+ (.*)", guide, re.MULTILINE)
    anchors = {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}
    assert {cause.anchor for cause in CAUSES.values()} <= anchors
