"""What the benchmarks are given."""

import inspect
import pkgutil

import numpy as np
import pinocchio as pin
import pytest

from biped_walk.cli import bench
from biped_walk.evaluation.bench import versus_placo


@pytest.mark.parametrize("name", bench._PARTS)
def test_each_part_names_a_function_that_takes_its_arguments(name):
    part = bench._PARTS[name]
    if name in ("latency", "memory", "recording"):
        pytest.importorskip("rclpy")
    function = pkgutil.resolve_name(f"biped_walk.evaluation.bench.{part.function}")
    assert len(inspect.signature(function).parameters) == len(part.takes)


def test_placo_gets_our_robot_with_frames_at_its_soles(profile, robot):
    model = pin.buildModelFromXML(versus_placo._urdf_with_placo_frames(profile))
    data, angles = model.createData(), np.zeros(model.nq)
    for name, angle in zip(profile.joint_names, robot.stance_angles, strict=True):
        angles[model.joints[model.getJointId(name)].idx_q] = angle
    pin.framesForwardKinematics(model, data, angles)
    left, right = (data.oMf[model.getFrameId(f"{side}_foot")] for side in ("left", "right"))
    assert left.translation - right.translation == pytest.approx(
        [0, robot.stance.width, 0], abs=1e-4
    )
    assert left.translation[2] == pytest.approx(-robot.stance_trunk[2], abs=1e-4)
