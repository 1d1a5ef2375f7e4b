"""The settings as parameters of `walk_settings`."""

import subprocess

import numpy as np
import pytest
from geometry_msgs.msg import Twist, Vector3
from rcl_interfaces import srv
from rclpy.parameter import Parameter, parameter_value_to_python
from sensor_msgs.msg import Joy
from std_srvs.srv import Trigger

from biped_core.profile.catalog import catalog
from biped_core.profile.changes import with_changes
from biped_core.profile.loading import load_profile

RUN = ("run", "--robot", "jvrc1", "--sim-time", "--enable")


class Tool:
    """Does what `ros2 param` and rqt do, while the robot goes on."""

    def __init__(self, stock):
        self._stock = stock

    def call(self, name, kind, **fields):
        stock, answers = self._stock, []
        client = stock.node.create_client(kind, name)
        stock.wait(client.service_is_ready)
        call = client.call_async(kind.Request(**fields))
        stock.wait(lambda: answers.append(stock.loop.answer(client, call)) or answers[-1])
        stock.node.destroy_client(client)
        return answers[-1]

    def set(self, values):
        """Return the reason for a refusal."""
        given = [Parameter(key, value=value).to_parameter_msg() for key, value in values.items()]
        service = "walk_settings/set_parameters_atomically", srv.SetParametersAtomically
        result = self.call(*service, parameters=given).result
        assert result.successful != bool(result.reason)
        return result.reason

    def get(self, *names):
        values = self.call("walk_settings/get_parameters", srv.GetParameters, names=names).values
        return [parameter_value_to_python(value) for value in values]

    def save(self):
        return self.call("walk/save_profile", Trigger)


def test_parameters_tune_every_node_and_replay(node, biped, stock, profile, command, tmp_path):
    launched = "-p", "stance.extension:=0.93", "-p", "balance.dcm_gain:=2"
    run = biped(*RUN, "--record", tmp_path / "bag", "--ros-args", *launched)
    joy, tool = node.create_publisher(Joy, "joy", 1), Tool(stock)
    stock.start(joy)
    standing = stock.run(1.0)

    service = "walk_settings/describe_parameters", srv.DescribeParameters
    described = {each.name: each for each in tool.call(*service, names=[*catalog()]).descriptors}
    assert [described[key].description for key in catalog()] == [
        setting.description for setting in catalog().values()
    ]
    [ends] = described["balance.zmp_area"].floating_point_range
    assert (ends.from_value, ends.to_value) == (0.1, 1.0)
    assert tool.get("balance.dcm_gain", "gamepad.stop_button") == [2.0, -1]
    assert "save_to" in tool.save().message

    at_a_stand = {"stance.extension": 0.9, "stance.width": 0.24, "gamepad.enable_button": 3}
    assert "usable range" in tool.set({"stance.com_height": 2})
    assert not tool.set(at_a_stand | {"sensors.imu.position": [0, 0, 0], "gamepad.timeout": 5})
    assert standing.trunk.z[-1] - stock.run(1.0).trunk.z[-1] == pytest.approx(0.022, abs=0.004)

    forward = joy, Joy(axes=[0.0, 1.0, 0.0], buttons=[0, 0, 0, 1])
    stock.run(1.5, forward)
    in_a_walk = {"gamepad.forward_speed": 0.2, "gait.lift": 0.08, "balance.dcm_gain": 3}
    assert "while the robot moves" in tool.set(in_a_walk | {"stance.width": 0.25})
    assert "it must be at least 1" in tool.set({"balance.dcm_gain": 0.5})
    assert "did you mean" in tool.set({"balance.dcm_gian": 3.0})
    assert tool.get("gait.lift", "stance.width") == [0.05, 0.24]
    assert not tool.set(in_a_walk | {"gait.lift": "8e-2"})  # text, to `ros2 param set`
    walked = stock.run(3.5, forward)
    assert walked.velocity(walked.time[-1] - 2.0, walked.time[-1])[0] == pytest.approx(0.2, 0.1)
    assert np.ptp(walked.soles[0].z[-200:]) == pytest.approx(0.08, abs=0.012)

    assert not tool.set({"save_to": str(tmp_path / "tuned.yaml")})
    assert tool.save().success
    wanted = with_changes(profile, at_a_stand | in_a_walk | {"gamepad.timeout": 5})
    assert load_profile(tmp_path / "tuned.yaml") == wanted
    stopped = stock.run(3.0, (joy, Joy(axes=[0.0] * 3, buttons=[0] * 4)))
    assert abs(stopped.soles[0].xy[-1] - stopped.soles[1].xy[-1]) == pytest.approx(0.24, abs=0.01)
    run.ctrl_c()
    run.wait()
    replayed = command("replay", tmp_path / "bag", "--json")[1]
    assert (replayed["journalled"], replayed["max_joint_error"]) == (True, 0.0)


def test_a_change_outlives_the_restart_of_its_node(node, biped, stock):
    run = biped(*RUN, "--ros-args", "-p", "steps.max_forward:=0.4")
    cmd_vel, tool = node.create_publisher(Twist, "cmd_vel", 1), Tool(stock)
    stock.start(cmd_vel)
    assert not tool.set({"steps.max_forward": 0.15})
    stock.run(1.0)
    with subprocess.Popen(run.kill_node("gait_planner")) as restarted:
        try:
            stock.wait(lambda: "gait planner is silent" in stock.states[-1])
            stock.wait(lambda: "silent" not in stock.states[-1])
            walked = stock.run(3.5, (cmd_vel, Twist(linear=Vector3(x=0.5))))
            speed = walked.velocity(walked.time[-1] - 2.0, walked.time[-1])[0]
            assert (speed, *tool.get("steps.max_forward")) == pytest.approx((0.15, 0.15), 0.1)
        finally:
            restarted.terminate()
