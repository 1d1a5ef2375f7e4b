import xml.etree.ElementTree as ET

import pytest

from biped_core.errors import ModelError
from biped_core.files.xacro_file import expand_xacro
from biped_core.profile.loading import config_folder

USE = """<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="{folder}/ros2_control/biped.ros2_control.xacro"/>
  <xacro:biped_ros2_control name="legs" joints="hip knee" {more}>
    <hardware/>
  </xacro:biped_ros2_control>
</robot>"""


def params(folder, more):
    """Return each <param> by the names of the elements that hold it, and its own."""
    path = folder / "robot.xacro"
    path.write_text(USE.format(folder=config_folder(), more=more))
    return {
        (owner.get("name"), param.get("name")): param.text
        for owner in ET.fromstring(expand_xacro(path, {})).findall("ros2_control/*")
        for param in owner.findall("param") + owner.findall("*[@name='position']/param")
    }


def test_each_joint_and_sensor_gets_its_own_parameters_and_else_none(tmp_path):
    assert params(tmp_path, "") == {}
    more = "params=\"${dict(knee=dict(id=4, bus='can0'), right_foot=dict(id=7))}\" "
    more += 'initial_positions="${dict(hip=-0.3)}"'
    assert params(tmp_path, more) == {
        ("hip", "initial_value"): "-0.3",
        ("knee", "id"): "4",
        ("knee", "bus"): "can0",
        ("right_foot", "id"): "7",
    }


def test_a_name_that_is_no_joint_or_sensor_is_refused(tmp_path):
    with pytest.raises(ModelError, match="no joint or sensor kne among hip knee imu"):
        params(tmp_path, 'params="${dict(kne=dict(id=4))}"')
