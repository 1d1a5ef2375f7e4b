"""The report names the cause that a test has put into the simulator."""

from dataclasses import replace

import numpy as np
import pytest

from biped_core.ros import topics
from biped_walk.logs.bag.reading import open_recording
from biped_walk.logs.report.causes import direction, in_words
from biped_walk.logs.report.motion import reconstruct
from biped_walk.logs.report.verdict import judge
from biped_walk.sim import faults
from biped_walk.sim.conditions import Block

pytestmark = pytest.mark.slow

AT = 2.0  # [s] when most troubles begin
STOCK = [f"/{name}" for name in (*topics.SENSORS, topics.COMMANDS)]


def verdict_of(bag, robot=None):
    with open_recording(bag, robot) as recording:
        motion = reconstruct(recording)
        return judge(motion)


def push(simulator, *_):
    simulator.push(-1400j if AT <= simulator.time < AT + 0.1 else 0j)
    push.truth = simulator.truth()


def weaken_left_ankle(simulator, *_):
    if simulator.ticks == 1000 * AT:
        simulator.model.actuator_gainprm[4:6, 0] *= 0.03
        simulator.model.actuator_biasprm[4:6, 1] *= 0.03


def ice(simulator, *_):
    if simulator.time >= AT:
        simulator.model.geom_friction[:, 0] = simulator.model.pair_friction[:, :2] = 0.04


def stall_planner(simulator, walker, _):
    faults.stall_planner(walker, simulator.time >= AT)


def unplug_right_foot(simulator, _, sensors):
    if simulator.time >= AT:
        sensors.right_wrench = np.zeros(6)


CASES = {  # how it is brought about; the side; the span in which it begins
    "push": ({"meddle": push}, "right", (AT, AT + 0.05)),
    "weak_servo": ({"meddle": weaken_left_ankle}, "left", (AT - 0.1, AT + 0.6)),
    "slip": ({"meddle": ice, "speed": 0.6}, ..., (AT, AT + 0.3)),
    "trip": ({"blocks": (Block((0.45, 0.6), (-1.0, -0.02), 0.12),)}, "right", (1.5, 3.0)),
    "late_plan": ({"meddle": stall_planner}, None, (AT - 0.02, AT + 0.02)),
    "dead_sensor": ({"meddle": unplug_right_foot}, "right", (AT - 0.02, AT + 0.02)),
    "delay": ({"delay": 0.05}, None, (0.0, 1.0)),
}


@pytest.mark.parametrize("cause", CASES)
def test_each_cause_is_told_from_the_others(tape, copy_bag, cause):
    conditions, side, (earliest, latest) = CASES[cause]
    bag, fell = tape(3.6, **conditions)
    verdicts = [verdict_of(bag)]
    if cause != "late_plan":  # the others need no journal
        stock = copy_bag(bag, lambda topic, _, data: [(topic, data)] * (topic in STOCK))
        verdicts.append(verdict_of(stock, "jvrc1"))
    for verdict in verdicts:
        assert verdict.root_cause.cause == cause
        assert earliest <= verdict.root_cause.start <= latest
        assert side in (verdict.root_cause.side, ...)
        if fell:
            assert (verdict.fell, verdict.time) == (True, pytest.approx(fell, abs=0.2))
    if cause == "push":
        R_world_trunk = push.truth[7:16].reshape(3, 3)  # it spins as it falls
        down = direction(-complex(*R_world_trunk[2, :2]), 0.0)
        assert str(verdicts[0]).startswith(f"The robot fell {in_words(down)} at")
        assert str(verdicts[0]).endswith("acted to the right.")
    if cause in ("dead_sensor", "late_plan"):
        assert (verdicts[0].fell, bool(verdicts[0].fault)) == (False, cause == "dead_sensor")


@pytest.mark.parametrize(
    "conditions",
    [{"speed": 1.3}, {"payload": 10.0, "noise": 3.0, "delay": 0.01}, {"servo_gain": 0.5}],
    ids=str,
)
def test_a_clean_walk_gets_no_blame(tape, conditions):
    verdict = verdict_of(tape(4.5, **conditions)[0])
    assert (verdict.fell, verdict.fault) == (False, None)
    assert (verdict.root_cause, verdict.detections) == (None, [])


def test_the_flights_of_a_run_are_no_loss_of_balance(tape):
    def shove(simulator, *_):
        simulator.push(900j * (3.0 <= simulator.time < 3.1))

    verdict = verdict_of(tape(4.5, 0.7, shove, method="ugurlu")[0])
    assert (verdict.fell, verdict.root_cause.cause) == (True, "push")
    assert verdict.root_cause.start == pytest.approx(3.0, abs=0.1)


def test_a_fall_from_bad_gains_has_an_unknown_cause(tape, profile):
    balance = replace(profile.balance, search_acceleration=0.2, hover=0.03)
    bag, fell = tape(8.0, 1.3, walker_profile=replace(profile, balance=balance))
    verdict = verdict_of(bag)
    assert (bool(fell), verdict.fell, verdict.root_cause.cause) == (True, True, "unknown")


@pytest.fixture(scope="module")
def clean_walk(tape):
    """A bag of 3 s, and the simulator's truth at each of its samples."""
    rows = []
    bag, _ = tape(3.0, meddle=lambda simulator, *_: rows.append(simulator.truth()))
    return bag, np.array(rows)


def test_a_balancer_that_dies_is_named(clean_walk, copy_bag):
    def edit(topic, time, data):
        return [(topic, data)] * (time < AT or topic[1:] in topics.SENSORS)

    assert verdict_of(copy_bag(clean_walk[0], edit)).root_cause.cause == "no_commands"


def test_the_motion_follows_the_simulator(clean_walk):
    bag, truth = clean_walk
    with open_recording(bag) as recording:
        motion = reconstruct(recording)
    facts = motion.facts
    assert np.abs(facts["com"] - truth[:, 1:4]).max() < 0.015
    assert np.nanmedian(np.abs(facts["zmp"] - facts["planned_zmp"])) < 0.02
    assert np.nanmax(np.abs(facts["dcm"] - facts["planned_dcm"])) < 0.03
    assert len(motion.footprints) >= 6
    for each in motion.footprints:
        x, y = truth[round(500 * (each.start + each.end)), 16 + 12 * each.side :][:2]
        assert abs(each.xy - complex(x, y)) < 0.015
