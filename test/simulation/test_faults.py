"""What the walk puts up with, and how it ends when it cannot."""

import math
from collections import deque
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from biped_walk import BipedError

pytestmark = pytest.mark.slow

JOINTS = ("joint_positions", "joint_velocities")
IMU = ("imu_quaternion", "imu_gyro", "imu_accel")
FEET = ("left_wrench", "right_wrench")
ALL = JOINTS + IMU + FEET
STEP_TIME = 0.43


def tick_of(sensors):
    return round(sensors.time * 1000)


def filled(fields, value, when=lambda tick: True):
    def fault(sensors):
        spoilt = {field: np.full(len(getattr(sensors, field)), value) for field in fields}
        return replace(sensors, **spoilt) if when(tick_of(sensors)) else sensors

    return fault


def frozen(fields, when=lambda tick: True):
    kept = {}

    def fault(sensors):
        if not (kept and when(tick_of(sensors))):
            kept.update({field: getattr(sensors, field) for field in fields})
        return replace(sensors, **kept)

    return fault


def changed(**changes):
    """Replace each field by `change(sensors, random)`."""
    random = np.random.default_rng(1)
    return lambda s: replace(s, **{key: change(s, random) for key, change in changes.items()})


def drifting(sensors, _):
    heading = Rotation.from_euler("z", 2.5 + 0.01 * sensors.time)
    return (heading * Rotation.from_quat(sensors.imu_quaternion)).as_quat()


def noisy(field):
    return lambda s, random: getattr(s, field) + random.normal(0, [10] * 3 + [1] * 3)


def lost(share):
    random = np.random.default_rng(1)
    return lambda sensors: None if sensors.time and random.random() < share else sensors


def late():
    """Samples come up to 3 ms late, in order, and are stamped on arrival."""
    random, recent = np.random.default_rng(1), deque(maxlen=4)

    def fault(sensors):
        recent.append(sensors)
        return replace(recent[random.integers(len(recent))], time=sensors.time)

    return fault


def together(*faults):
    def fault(sensors):
        for each in faults:
            sensors = sensors and each(sensors)
        return sensors

    return fault


def stalling(tick):
    return tick % 330 >= 310


HARMLESS = {
    **{
        f"NaN in {field}": lambda field=field: filled([field], math.nan, lambda t: t % 97 >= 92)
        for field in ALL
    },
    "NaN in all": lambda: filled(ALL, math.nan, lambda tick: tick % 97 >= 92),
    "sign flips": lambda: changed(imu_quaternion=lambda s, r: s.imu_quaternion * r.choice([-1, 1])),
    "drifting heading": lambda: changed(imu_quaternion=drifting),
    "offset": lambda: changed(left_wrench=lambda s, _: s.left_wrench + ([25] * 3 + [0.8] * 3)),
    "negative offset": lambda: changed(
        right_wrench=lambda s, _: s.right_wrench - ([25] * 3 + [0.8] * 3)
    ),
    "noise": lambda: changed(**{field: noisy(field) for field in FEET}),
    "no velocities": lambda: changed(joint_velocities=lambda *_: None),
    "zero velocities": lambda: filled(["joint_velocities"], 0.0),
    "epoch": lambda: changed(time=lambda s, _: s.time + 1.8e9),
    "jittering stamps": lambda: changed(time=lambda s, r: s.time + r.uniform(0, 0.003)),
    "jittering samples": late,
    "stalls": lambda: lambda s: None if stalling(tick_of(s)) else s,
    "stalls with old samples": lambda: frozen(("time", *ALL), stalling),
    "stalls with new stamps": lambda: frozen(ALL, stalling),
    "lost samples": lambda: lost(0.1),
    "500 Hz": lambda: lambda s: None if tick_of(s) % 2 else s,
    "500 Hz, each twice": lambda: frozen(ALL, lambda tick: tick % 2),
    "200 Hz": lambda: lambda s: None if tick_of(s) % 5 else s,
    "coarse encoders": lambda: changed(joint_positions=lambda s, _: s.joint_positions.round(3)),
}
HARMLESS["much at once"] = lambda: together(
    *(
        HARMLESS[name]()
        for name in (
            "drifting heading",
            "sign flips",
            "offset",
            "noise",
            "NaN in all",
            "no velocities",
            "stalls",
            "lost samples",
            "jittering stamps",
            "epoch",
        )
    )
)


@pytest.mark.parametrize("name", HARMLESS)
def test_it_keeps_walking(walk, name):
    fault = HARMLESS[name]()
    walk.walker.set_velocity(0.4, 0.0, 0.0)
    walk.run(6.0, fault)
    assert str(walk.walker.state) == "walking"
    walk.walker.set_velocity(0.0, 0.0, 0.0)
    trace = walk.run(3.5, fault)
    assert trace.failures() == []
    assert trace.velocity(3.0, 6.0)[0] == pytest.approx(0.4, rel=0.1)


def shifted(by):
    return lambda: changed(time=lambda s, _: s.time + by)


DEADLY = {
    **{
        f"{name} {how}": (lambda make=make, fields=fields: make(fields), name)
        for name, fields in (
            ("joint", JOINTS),
            ("IMU", IMU),
            ("left foot", FEET[:1]),
            ("right foot", FEET[1:]),
            ("foot", FEET),
        )
        for how, make in (
            ("NaN", lambda fields: filled(fields, math.nan)),
            ("zero", lambda fields: filled(fields, 0.0)),
            ("frozen", frozen),
        )
    },
    "orientation frozen": (lambda: frozen(IMU[:1]), "IMU"),
    "all NaN": (lambda: filled(ALL, math.nan), "no usable reading"),
    "all frozen": (lambda: frozen(ALL), "frozen"),
    "clock ahead": (shifted(3600.0), "jumped by +3.6e+03 s"),
    "clock a little ahead": (shifted(0.3), "jumped by +0.3 s"),
    "clock back": (shifted(-2.0), "jumped by -2 s"),
    "clock stands": (lambda: frozen(["time"]), "stand still"),
    "clock a little back": (shifted(-0.09), "go back"),
}


@pytest.mark.parametrize(("index", "name"), list(enumerate(DEADLY)), ids=list(DEADLY))
def test_a_dead_sensor_or_a_wrong_clock_ends_at_a_stand_with_the_reason(walk, index, name):
    make, reason = DEADLY[name]
    walk.walker.set_velocity(0.4, 0.0, 0.0)
    walk.run(2.5 + 0.107 * (index % 8))
    fault = make()
    walk.run(0.4, fault)
    assert walk.walker.state.name == "fault"
    trace = walk.run(4.0, fault)
    assert reason in walk.walker.state.reason
    assert not trace.fell
    if name.startswith("all"):  # with nothing left to damp it, the body goes on rocking
        assert np.ptp(walk.targets[-500:], axis=0).max() < 0.02
    else:
        assert trace.failures() == []


@pytest.mark.parametrize("value", [math.nan, 0.0])
@pytest.mark.parametrize("fields", [JOINTS, IMU, FEET[:1], ALL])
def test_no_readings_for_the_first_seconds_only_delay_the_start(walk, fields, value):
    walk.walker.set_velocity(0.4, 0.0, 0.0)
    walk.run(2.0, filled(fields, value))
    assert walk.walker.state.name == "disabled"
    assert "no usable reading" in walk.walker.state.reason
    assert np.abs(walk.targets - walk.walker.stance).max() < 1e-9
    assert walk.run(4.0).velocity(4.5, 6.0)[0] == pytest.approx(0.4, rel=0.1)


def test_sensors_without_noise_are_not_taken_for_dead(new_walk):
    def contact_only(field):
        return lambda s, _: getattr(s, field) * (getattr(s, field)[2] > 5.0)

    walk, fault = new_walk(noise=0.0), changed(**{field: contact_only(field) for field in FEET})
    walk.run(10.0, fault)
    walk.walker.set_velocity(0.4, 0.0, 0.0)
    walk.run(3.0, fault)
    assert str(walk.walker.state) == "walking"


def test_a_joint_that_does_not_follow_is_named(walk):
    knee = np.eye(12)[3]
    walk.run(1.0)
    walk.run(0.1, changed(joint_positions=lambda s, _: s.joint_positions + 0.4 * knee))
    assert str(walk.walker.state).startswith("fault: joint L_KNEE")


@pytest.mark.parametrize("at", [2.5, 2.6, 2.7, 2.8])
def test_lifted_in_mid_walk_it_stops_stepping_within_one_step(walk, at):
    walk.walker.set_velocity(0.4, 0.0, 0.0)
    walk.run(at)
    walk.hoist(0.15, STEP_TIME + 1.0)
    assert np.ptp(walk.targets[-1000:], axis=0).max() == 0.0
    assert "lifted" in str(walk.walker.state)


def test_set_down_and_reset_it_goes_on_in_the_same_odom(walk):
    walk.walker.set_velocity(0.3, 0.0, 0.5)
    walk.run(3.0)
    walk.walker.set_velocity(0.0, 0.0, 0.0)
    walk.run(3.0)
    walk.hoist(0.03, 1.0)
    assert walk.walker.state.name == "fault"
    walk.hoist(-0.035, 0.6)
    walk.run(1.0)
    walk.walker.reset()
    walk.walker.walk_to(0.0, 0.0, 0.0)
    trace = walk.run(12.0)
    assert trace.failures() == []
    assert trace.end_pose == pytest.approx((0.0, 0.0, 0.0), abs=0.05)


def test_joints_that_do_not_obey_get_targets_where_they_are(walk):
    bent = walk.walker.stance * 1.8
    walk.run(1.0)
    still = walk.simulator.sense()
    for tick in range(1500):
        targets = walk.walker.tick(replace(still, time=1.0 + tick / 1000, joint_positions=bent))
    assert walk.walker.state.name == "fault"
    assert np.abs(targets - bent).max() < 0.3


def test_a_fall_latches_and_after_a_reset_no_command_resumes(walk):
    walk.walker.walk_to(5.0, 0.0, 0.0)
    walk.run(2.0)
    walk.simulator.push(3000j)
    walk.run(0.2)
    walk.simulator.push(0j)
    assert walk.run(1.5).fell
    assert (walk.walker.state.name, walk.walker.task.state) == ("fault", "cancelled")

    held = walk.targets[-1]
    walk.stand_up()
    walk.walker.set_velocity(0.4, 0.0, 0.0)
    assert np.array_equal(walk.walker.tick(walk.simulator.sense()), held)
    assert walk.walker.state.name == "fault"

    walk.walker.reset()
    for _ in range(2):  # the clock has started anew, which takes two samples to tell
        walk.simulator.step(walk.walker.stance)
        targets = walk.walker.tick(walk.simulator.sense())
    assert targets == pytest.approx(walk.walker.stance, abs=0.01)
    trace = walk.run(3.0)
    assert (trace.failures(), str(walk.walker.state)) == ([], "standing")
    assert trace.distance < 0.01
    walk.walker.set_velocity(0.4, 0.0, 0.0)
    assert walk.run(4.0).velocity(5.0, 7.0)[0] == pytest.approx(0.4, rel=0.1)


def test_a_reset_waits_for_the_stand_and_the_sensor(walk):
    dead = filled(IMU, math.nan)
    walk.walker.set_velocity(0.4, 0.0, 0.0)
    walk.run(2.0)
    walk.run(0.2, dead)
    walk.run(0.1)
    with pytest.raises(BipedError, match="yet to stand"):
        walk.walker.reset()
    walk.run(3.0, dead)
    with pytest.raises(BipedError, match="IMU"):
        walk.walker.reset()
    walk.run(1.0)
    assert walk.walker.state.name == "fault"
    walk.walker.reset()
    assert walk.run(2.0).failures() == []
    assert str(walk.walker.state) == "standing"
