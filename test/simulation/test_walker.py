import subprocess
import sys
from dataclasses import fields, replace

import numba.core.event
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from biped_walk import BipedError, Footstep, Sensors
from biped_walk.sensors import SensorWriter


def test_it_needs_neither_ros_nor_mujoco():
    blocked = "import sys; sys.modules.update(rclpy=None, mujoco=None, matplotlib=None)\n"
    program = blocked + "from biped_walk import Walker; print(Walker.load('jvrc1').joint_names[3])"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "L_KNEE\n"


def test_nothing_is_compiled_after_loading(walk):
    with numba.core.event.install_recorder("numba:compiler_lock") as compiling:
        walk.walker.follow([Footstep("left", 0, 0.15)])
        walk.run(2.0)
        walk.walker.walk_to(1, 0, 0)
        walk.run(1.0)
        walk.walker.set_velocity(np.float32(0.2), 0, 1)
        walk.simulator.push(400j)
        walk.run(0.3)
    assert compiling.buffer == []


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("joint_positions", [0.0] * 11),
        ("joint_velocities", np.zeros(13)),
        ("imu_gyro", 0.0),
        ("imu_accel", np.zeros(1)),
        ("left_wrench", None),
        ("right_wrench", np.zeros((2, 3))),
    ],
)
def test_a_field_of_the_wrong_size_is_named(walk, field, value):
    with pytest.raises(BipedError, match=rf"(?s)Sensors\.{field} is .* needs \d+ numbers"):
        walk.walker.tick(replace(walk.simulator.sense(), **{field: value}))


@pytest.mark.parametrize(
    "form",
    [
        np.array,
        list,
        np.float32,
        np.int64,
        lambda values: np.repeat(values, 2)[::2],
        lambda values: values.astype(">f8"),
        lambda values: np.frombuffer(b"head" + values.tobytes(), offset=4),
    ],
)
def test_any_sequence_of_numbers_gives_the_same_readings(form):
    names = [field.name for field in fields(Sensors)][1:]
    parts = np.split(np.arange(1.0, 47.0), [12, 24, 28, 31, 34, 40])
    sensors = Sensors(time=0, **{name: form(part) for name, part in zip(names, parts, strict=True)})
    SensorWriter(words := np.full(47, np.nan)).write(sensors)
    assert list(words) == list(range(47))


def test_it_walks_on_epoch_stamps_any_imu_heading_and_no_joint_velocities(walk):
    def other_robot(sensors):
        turned = Rotation.from_euler("z", 2.5) * Rotation.from_quat(sensors.imu_quaternion)
        changes = {"imu_quaternion": turned.as_quat(), "joint_velocities": None}
        return replace(sensors, time=sensors.time + 1.8e9, **changes)

    walk.walker.walk_to(1.5, 0.0, 0.0)
    walk.run(2.0, other_robot)
    task = walk.walker.task
    assert (task.state, task.steps > 0, 0.1 < task.distance < 1.4) == ("active", True, True)
    trace = walk.run(7.0, other_robot)
    assert (trace.failures(), walk.walker.task.state) == ([], "done")
    assert trace.end_pose == pytest.approx((1.5, 0.0, 0.0), abs=0.05)


def test_a_list_keeps_to_its_footholds_through_a_nudge(walk):
    steps = [Footstep(("left", "right")[k % 2], 0.2 * (k + 1), 0.11 * (-1) ** k) for k in range(6)]
    walk.walker.follow(steps)
    walk.run(2.0)
    walk.simulator.push(80.0 + 40j)
    walk.run(0.1)
    walk.simulator.push(0j)
    trace = walk.run(6.0)
    assert trace.failures() == []
    assert (walk.walker.task.state, walk.walker.task.steps) == ("done", 6)
    for index, step in enumerate(steps):
        sole = trace.soles[index % 2]
        resting = sole.xy[1:][np.abs(np.diff(sole.xy)) < 2e-5]
        assert np.abs(resting - complex(step.x, step.y)).min() < 0.015
