import os

import pytest

from biped_core.errors import BipedError
from biped_walk.bringup.arguments import ROBOT_ARGUMENTS, SIM_ARGUMENTS, read_arguments


def test_only_the_simulator_enables_itself_and_has_a_robot_of_its_own():
    assert read_arguments(SIM_ARGUMENTS, {})["enable"] is True
    assert read_arguments(ROBOT_ARGUMENTS, {"robot": "jvrc1"})["enable"] is False
    with pytest.raises(BipedError, match="add robot:="):
        read_arguments(ROBOT_ARGUMENTS, {})


@pytest.mark.parametrize(
    ("name", "text", "advice"),
    [
        ("enable", "maybe", "true or false"),
        ("ros2_control", "spwan", "did you mean 'spawn'"),
        ("method", "takanaka", "did you mean 'takenaka'"),
        ("stabilizer", "mine", "valid are default"),
        ("gamepad", "wheel", "xbox_usb"),
        ("priority", "100", "1 to 99"),
        ("cpus", "2-3", "such as 2 or 2,3"),
        ("namespace", "my-robot", "a ROS name"),
        ("xacro_args", "port=3", "NAME:=VALUE"),
        ("description", "absent.urdf", "no file"),
        ("params_file", __file__, "ros__parameters"),
        ("record", os.curdir, "never overwrites"),
        ("record", "true", "give the folder"),
    ],
)
def test_a_bad_argument_is_named_with_what_would_work(name, text, advice):
    with pytest.raises(BipedError, match=advice) as error:
        read_arguments(ROBOT_ARGUMENTS, {"robot": "jvrc1", name: text})
    assert str(error.value).startswith(f"{name}:={text} ")
