import runpy
from pathlib import Path

import pytest

from gait_planner.planner import METHODS

EXAMPLE = Path(__file__).parents[3] / "examples" / "new_generator.py"


def test_the_textbook_generator_walks_at_the_speed_asked_and_stops(monkeypatch, capsys):
    monkeypatch.setitem(METHODS, "textbook", None)  # so that the example's entry is taken out again
    outcome = runpy.run_path(str(EXAMPLE), run_name="__main__")["outcome"]
    assert outcome.failures == []
    assert outcome.trace.velocity(1.8, 3.5) == pytest.approx((0.2, 0.0, 0.0), abs=0.02)
    assert "stands still" in capsys.readouterr().out
