"""Settings that change while the robot stands or walks."""

from dataclasses import replace
from types import FunctionType

import numpy as np
import pytest

from biped_core.compute.record import as_words
from biped_core.errors import BipedError
from biped_core.model.robot import build_robot
from biped_core.model.tuning import is_mounting, is_stance
from biped_core.parts import with_parts
from biped_core.profile.catalog import catalog
from biped_core.profile.changes import with_changes
from biped_core.profile.loading import load_profile
from biped_core.profile.schema import value_of
from biped_walk import Walker
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.simulator import Simulator
from gait_planner.planner import METHODS

# What tells of a walker's past, and views of what is compared anyway
HISTORY = {"_loaded", "_start", "changes", "_shared", "landed", "_words", "stuck_joint"}
PASSIVE = "class Part:\n    def __init__(self, setup): pass\n    def update(self, *records): pass\n"


def nudged(profile):
    """Return another value, by 2 %, for every setting that is a real number."""
    changes = {}
    for key, setting in catalog().items():
        value = value_of(profile, key)
        if setting.count:
            changes[key] = [each + 0.002 for each in value]
        elif setting.kind is float and not key.endswith(("_sign", ".knees", ".com_height")):
            changes[key] = (0.98 * value if 0.98 * value >= setting.low else 1.02 * value) or 1e-5
    return changes


def contents(thing, path="walker", holders=()):
    """Yield each number, array and name that an object can reach, with the path to it."""
    parts = {}
    if isinstance(thing, np.void | np.ndarray) and thing.dtype.names:
        parts = {name: thing[name] for name in thing.dtype.names}
    elif isinstance(thing, np.ndarray | np.number | int | float | complex | str):
        yield path, np.asarray(thing).tobytes()
    elif isinstance(thing, list | tuple | dict):
        parts = thing if isinstance(thing, dict) else dict(enumerate(thing))
    elif not isinstance(thing, type | FunctionType) and id(thing) not in holders:
        parts = getattr(thing, "__dict__", {})
    for name, part in parts.items():
        if name not in HISTORY:
            yield from contents(part, f"{path}.{name}", (*holders, id(thing)))


def differences(one, other):
    return " ".join(sorted({path for path, _ in set(contents(one)) ^ set(contents(other))}))


def jerk(targets):
    """Return the greatest change [rad] of a target's step from one tick to the next."""
    return np.abs(np.diff(targets, 2, axis=0)).max()


@pytest.mark.parametrize(
    "method", [pytest.param(m, marks=[pytest.mark.slow] * (m == "nishiwaki")) for m in METHODS]
)
def test_no_part_keeps_an_old_setting(profile, method, install, tmp_path):
    """A configured walker holds just the numbers of one that is loaded with those settings."""
    install("passive", PASSIVE, "stabilizer", passive="Part")
    everything = nudged(profile) | {"kang.rounds": 5, "sensors.imu.gyro_sign": -1}
    guarded = Walker(with_parts(profile, {"stabilizer": "passive"}), method, sway=True)
    anew = guarded._gait.begins_anew(everything)
    light = {key: v for key, v in everything.items() if key not in anew and not is_mounting(key)}
    for walker, changes in ((guarded, light), (Walker(profile, method, sway=True), everything)):
        walker.configure(changes)
        walker.save_profile(tmp_path / "saved.yaml")
        loaded = Walker.load(tmp_path / "saved.yaml", method, sway=True)
        sensors = Simulator(profile, loaded.stance, Conditions()).sense()
        for each in (walker, loaded):
            for tick in range(20):  # after which neither holds its first guess of the angles
                each.tick(replace(sensors, time=0.001 * tick))
            each._gait._generator.reset()
        assert not differences(walker, loaded)
    with pytest.raises(BipedError, match="plug-ins read the stance only at the start"):
        guarded.configure({"stance.width": 0.25})


def test_changes_in_a_walk_take_effect_without_a_jump(walk, profile):
    walk.walker.set_velocity(0.4, 0.0, 0.0)
    before = walk.run(4.2)
    usual = jerk(walk.targets[-2000:])
    changes = {key: v for key, v in nudged(profile).items() if key.startswith(("bal", "ga", "st"))}
    changes = {key: value for key, value in changes.items() if not is_stance(key)}
    changes |= {"gait.lift": 0.08, "balance.sag_compensation": 0.6, "steps.max_forward": 0.2}
    walk.walker.configure(changes)
    after = walk.run(4.0)
    assert jerk(walk.targets[4198:]) < 1.5 * usual
    assert before.velocity(2.7, 4.2)[0] == pytest.approx(0.4, abs=0.04)
    assert after.velocity(6.2, 8.2)[0] == pytest.approx(0.2, abs=0.02)
    lifts = [np.ptp(trace.soles[0].z[-200:]) for trace in (before, after)]
    assert lifts == pytest.approx([0.05, 0.08], abs=0.012)
    wanted = as_words(build_robot(with_changes(profile, changes)))
    for stage in (walk.walker._balancer, walk.walker._gait):
        assert np.array_equal(as_words(stage._robot), wanted)


def test_a_refused_change_changes_nothing(new_walk):
    plain, pestered = new_walk(), new_walk()
    refused = {
        ("balance.zmp_area", 2): "from 0.1 to 1",
        ("stance.width", 0.25): "while the robot moves: the steps under way",
        ("sensors.imu.position", (0, 0, 0.01)): "while the robot moves: the estimate",
        ("sensors.imu.rotation", (0, 0.3, 0)): "while the robot balances: a mounting",
        ("sensors.left_foot.force_sign", -1): "while the robot balances: a sign",
        ("gamepad.layout", "ps_1"): "while the robot moves: a control",
    }
    for walk in (plain, pestered):
        walk.run(0.8)
    with pytest.raises(BipedError, match="usable range"):
        pestered.walker.configure({"gait.lift": 0.1, "stance.com_height": 2.0})
    for walk in (plain, pestered):
        walk.walker.set_velocity(0.3, 0.0, 0.0)
        walk.run(0.5)
    for (key, value), words in refused.items():
        with pytest.raises(BipedError, match=words):
            pestered.walker.configure({"gait.lift": 0.1, key: value})
    pestered.walker.configure({"stance.width": plain.walker._robot.stance.width})  # no change
    for walk in (plain, pestered):
        walk.run(0.7)
    assert np.array_equal(plain.targets, pestered.targets)


@pytest.mark.parametrize(
    "method", [pytest.param(m, marks=[pytest.mark.slow] * (m != "takenaka")) for m in METHODS]
)
def test_a_new_stance_is_reached_smoothly_and_walked_in(new_walk, robot, method):
    walk = new_walk(method=method)
    walk.walker.set_velocity(0.2, 0.0, 0.3)
    walk.run(2.5)
    walk.walker.set_velocity(0.0, 0.0, 0.0)
    before = walk.run(4.0)
    usual = jerk(walk.targets[-500:])
    walk.walker.configure({"stance.extension": 0.91, "stance.width": 0.24})
    walk.walker.set_velocity(0.2, 0.0, 0.0)  # which has to wait
    lowered = walk.run(0.5)
    sunk = before.trunk.z[-1] - lowered.trunk.z[-1]
    assert jerk(walk.targets[-502:]) < 2.0 * usual
    assert sunk == pytest.approx(0.03 * robot.body.legs[0].length, abs=0.003)
    walk.run(3.0)
    walk.walker.set_velocity(0.0, 0.0, 0.0)
    after = walk.run(3.5)
    assert abs(after.soles[0].xy[-1] - after.soles[1].xy[-1]) == pytest.approx(0.24, abs=0.01)
    assert (after.failures(), abs(after.com[-1] - before.com[-1]) > 0.3) == ([], True)
    assert str(walk.walker.state) == "standing"


@pytest.mark.slow
@pytest.mark.parametrize("order", [1, -1], ids=["after", "before"])
def test_a_goal_given_with_a_new_stance_is_reached_in_it(walk, order):
    walk.run(1.0)
    calls = [(walk.walker.configure, {"stance.width": 0.28}), (walk.walker.walk_to, 0.3, 0.0, 0.0)]
    for call, *arguments in calls[::order]:
        call(*arguments)
    trace = walk.run(7.0)
    assert (walk.walker.task.state, trace.end_pose[0]) == ("done", pytest.approx(0.3, abs=0.03))
    assert abs(trace.soles[0].xy[-1] - trace.soles[1].xy[-1]) == pytest.approx(0.28, abs=0.02)


@pytest.mark.slow
def test_a_new_tempo_does_not_throw_the_robot_off_its_course(walk):
    walk.walker.set_velocity(0.7, 0.0, 0.0)
    walk.run(4.0)
    for step_time, share in [(0.55, 0.3), (0.35, 0.12)] * 3:
        keys = "steps.slow_step_time", "steps.fast_step_time", "steps.double_support"
        walk.walker.configure(dict(zip(keys, (step_time, step_time, share), strict=True)))
        trace = walk.run(3.57)
    lifts = np.diff((trace.soles[0].z > 0.02).astype(int)) > 0
    assert np.diff(trace.time[1:][lifts])[-1] == pytest.approx(2 * step_time, abs=0.04)
    assert (trace.fell, np.abs(trace.com.imag).max() < 0.2) == (False, True)


def test_a_wrong_sign_is_mended_without_a_restart(walk):
    def upside_down(sensors):
        return replace(sensors, imu_accel=-sensors.imu_accel)

    walk.run(0.4, upside_down)
    assert "flip sensors.imu.accel_sign" in walk.walker.state.reason
    walk.walker.configure({"sensors.imu.accel_sign": -1})
    walk.run(1.0, upside_down)
    assert str(walk.walker.state) == "standing"


def test_changes_replay_and_are_reported(tape, command, tmp_path):
    script = {
        0: lambda walker: walker.configure({"steps.max_forward": 0.3, "balance.lead": 0.012}),
        1: lambda walker: walker.set_velocity(0.0, 0.0, 0.0),
        802: lambda walker: walker.configure({"stance.extension": 0.92}),
        900: lambda walker: walker.set_velocity(0.4, 0.0, 0.0),
        1003: lambda walker: walker.configure({"gait.lift": 0.07, "steps.slow_step_time": 0.5}),
        1901: lambda walker: walker._balancer.configure({"hardware.delay": 0.004}),
        2002: lambda walker: walker.configure({"balance.fall_tilt": 0.5, "gait.lift": 0.04}),
        2400: lambda walker: walker.save_profile(tmp_path / "saved.yaml"),
    }
    bag, fell = tape(2.8, meddle=lambda sim, walker, _: script.get(sim.ticks, id)(walker))
    replayed = command("replay", bag, "--json")[1]
    assert (fell, replayed["commands"], replayed["max_joint_error"]) == (None, 2800, 0.0)
    assert load_profile(tmp_path / "saved.yaml").hardware.delay == 0.004

    listed = command("report", bag, "--json")[1]["settings"]
    lifts = [(c["time"], c["old"], c["new"]) for c in listed if c["key"] == "gait.lift"]
    assert np.allclose(lifts, [(1.002, 0.05, 0.07), (2.001, 0.07, 0.04)])
    assert len(listed) == 8
    assert "<td>hardware.delay</td>" in (tmp_path / "biped_report.html").read_text()


def test_the_report_judges_by_the_settings_then_in_force(tape, command):
    """Once `balance.lead` allows for a delay, the delay is no longer blamed."""

    def retune(simulator, walker, _):
        if simulator.ticks == 3000:
            walker.configure({"balance.lead": 0.035})

    bag, _ = tape(6.0, meddle=retune, delay=0.022)
    [finding] = command("report", bag, "--json")[1]["findings"]
    assert (finding["cause"], finding["end"] < 3.1) == ("delay", True)
