"""The metrics of `biped scenario --json`, against what physics and the scenario fix."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

from biped_walk.sim.conditions import Conditions
from biped_walk.sim.metrics import Meter
from biped_walk.sim.scenario import Scenario
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import Trace
from biped_walk.sim.trial import run_scenario

FILES = {
    "list.yaml": "duration: 6\ncommands: [{at: 0, footsteps: [[left, 0.2, 0.1, 0, 0], "
    "[right, 0.4, -0.1, 0, 0], [left, 0.4, 0.1, 0, 0]]}]",
    "$x$ fall.yaml": "duration: 3\npushes: [{at: 1, impulse: [0, 400]}]",
    "jump.yaml": "duration: 1\ncommands: [{at: 0.1, jump: 0.1}]",
}


def test_a_walk_a_fall_and_a_refusal_are_measured_drawn_and_recorded(command, profile, tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    status, results, _ = command("scenario", *FILES, "--json", "--pictures", "p", "--record", "b")
    assert (status, [each["passed"] for each in results.values()]) == (1, [True, False, False])
    json.dumps(results, allow_nan=False)
    assert {path.name for path in tmp_path.glob("p/*")} == {"list.png", "$x$ fall.png"}
    walk, fall, refusal = (each["metrics"] for each in results.values())
    assert (walk["fell"], walk["steps"], walk["task"]["state"]) == (False, 3, "done")
    assert walk["end_pose"] == pytest.approx((0.4, 0.0, 0.0), abs=0.02)
    assert 0.4 < walk["distance"] < 0.4 + 0.2  # the CoM also sways toward each foot
    assert (walk["duration"], walk["mean_speed"]) == pytest.approx((6.0, walk["distance"] / 6.0))
    assert walk["min_foot_gap"] == pytest.approx(0.2 - profile.sole.size[1], abs=0.02)
    assert 1.0 < walk["landing_load"] < 1.5
    assert walk["max_trunk_tilt"] < 0.05 < 0.5 < fall["max_trunk_tilt"]
    assert (fall["fell"], refusal) == (True, None)
    assert max(fall["peak_torque"].values()) <= max(profile.servos.max_torque)
    for result in results.values():
        assert command("replay", result["bag"], "--json")[1]["max_joint_error"] == 0.0
    assert command("report", "b/$x$ fall", "--json")[1]["cause"] == "push"
    assert "never overwrites" in command("scenario", "list.yaml", "--record", "b")[2]


def test_a_stand_puts_half_its_weight_on_each_foot_and_has_no_cost_of_transport(profile):
    metrics = run_scenario(profile, Scenario(duration=1.0), measure=True).metrics
    assert 0.5 < metrics["landing_load"] < 0.7
    assert (metrics["steps"], metrics["cost_of_transport"]) == (0, None)


def test_the_work_of_standing_up_is_near_the_gain_in_potential_energy(profile, robot):
    """Hip and ankle bear little torque, so little of the work is negative."""
    bend = np.tile([-1.0, 0.0, 0.0, 2.0, 0.0, -1.0], 2)
    stiff = replace(Conditions(), servo_gain=2.0)
    simulator = Simulator(profile, robot.stance_angles + 0.3 * bend, stiff)
    meter, rows = Meter(profile, simulator), []
    for share in np.linspace(0.0, math.pi, 3000):
        simulator.step(robot.stance_angles + 0.15 * (1.0 + math.cos(share)) * bend)
        meter.sample()
        rows.append(simulator.truth())
    rise, trace = rows[-1][3] - rows[0][3], Trace(rows, profile.sole.size)
    trace.com = np.linspace(0.0, 1.0, len(rows))  # as if it had also moved by 1 m
    assert meter.metrics(trace)["cost_of_transport"] == pytest.approx(rise, rel=0.25)
