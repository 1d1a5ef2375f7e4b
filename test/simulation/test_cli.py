import json
import subprocess
import sys

import pytest

from biped_walk.cli import demo
from biped_walk.demo import drive
from biped_walk.runtime.pad.controls import RELEASED


def biped(*arguments, cwd):
    command = [sys.executable, "-m", "biped_walk", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=600)


def test_bench_finds_a_slope_beyond_5_degrees(tmp_path):
    figures = json.loads(biped("bench", "slope", "--json", cwd=tmp_path).stdout)
    assert min(figures["slope"].values()) >= 5


def test_a_demo_whose_controller_cannot_walk_fails_though_the_robot_stands(command, monkeypatch):
    monkeypatch.setattr(demo, "ros_import_error", ImportError)
    monkeypatch.setattr(drive, "ROUTE", [("stand", 4.0, RELEASED)])
    status, summary, _ = command("demo", "--condition", "noise=300", "--json")
    assert (status, summary["fell"]) == (1, False)
    assert "ended in a fault" in summary["failures"][-1]


def test_a_condition_on_the_command_line_reaches_the_simulated_robot(command, tmp_path):
    (tmp_path / "stand.yaml").write_text("duration: 3")
    words = "scenario", "stand.yaml", "--flaws", "ordinary"
    assert command(*words)[0] == 0
    status, out, _ = command(*words, "--condition", "servo_gain=0.01")
    assert (status, "fell" in out) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["demo", "--robot", "nobody"], "'nobody' is neither"),
        (["demo", "--picture", "walk.doc"], "must end in .png"),
        (["run", "--robot", "."], "cannot read ."),
        (["sim", "--robot", "nobody"], "'nobody' is neither"),
        (["scenario", "tern"], "did you mean 'turn'"),
        (["scenario", "--method", "kan"], "did you mean 'kang'"),
        (["sim", "--port", "0"], "add --view"),
        (["sim", "--condition", "backlash"], "must be KEY=VALUE"),
        (["demo", "--condition", "baklash=1"], "did you mean 'backlash'"),
        (["scenario", "--condition", "delay=-1"], "biped: conditions.delay is -1; it must be from"),
        (["scenario", "soft_floor", "--flaws", "rigid"], "pybullet cannot simulate contact_time"),
        (["bench", "sped"], "did you mean 'speed'"),
    ],
)
def test_bad_input_gets_one_line_and_no_traceback(command, arguments, message):
    status, out, errors = command(*arguments)
    assert (status, out, errors.count("\n")) == (2, "", 1)
    assert message in errors
