import runpy
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.fixture
def run(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    return lambda name: runpy.run_path(str(EXAMPLES / name), run_name="__main__")


def assert_standing_still(robot):
    assert robot.soles()[:, 2] == pytest.approx(0.0, abs=0.002)
    assert robot.data.qpos[2] > 0.6
    assert np.abs(robot.data.qvel[:3]).max() < 0.1


def test_the_own_loop_walks_and_stops(run, capsys):
    robot = run("own_loop.py")["robot"]
    assert robot.soles()[:, 0] == pytest.approx(1.8, abs=0.3)
    assert_standing_still(robot)
    assert "is standing" in capsys.readouterr().out


def test_the_list_ends_on_its_last_footholds(run, capsys):
    example = run("footstep_list.py")
    right, left = example["FOOTSTEPS"][-2:]
    wanted = np.array([(left.x, left.y), (right.x, right.y)])
    assert example["robot"].soles()[:, :2] == pytest.approx(wanted, abs=0.01)
    for _ in range(1000):
        example["robot"].send(example["walker"].tick(example["robot"].read()))
    assert_standing_still(example["robot"])
    refusal, outcome = capsys.readouterr().out.splitlines()
    assert "step 0 (left)" in refusal
    assert outcome.startswith("done after 5 steps")
