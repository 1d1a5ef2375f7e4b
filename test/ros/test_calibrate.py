"""A calibration through the four nodes, by the service and by the command."""

import json
import subprocess

import numpy as np
import pytest
from sensor_msgs.msg import Joy
from std_srvs.srv import SetBool

from biped_core.profile.loading import load_profile

RUN = ("run", "--robot", "jvrc1", "--sim-time", "--enable")


def task(stock):
    return stock.tasks[-1].message, {each.key: each.value for each in stock.tasks[-1].values}


def test_the_stop_button_and_ctrl_c_end_a_calibration(node, biped, stock, tmp_path):
    biped(*RUN)
    joy, service = (
        node.create_publisher(Joy, "joy", 1),
        node.create_client(SetBool, "walk/calibrate"),
    )
    stock.start(joy)
    client = biped("robot", "calibrate", "jvrc1", "--live", "--wait", "200", cwd=tmp_path)
    stock.wait(lambda: task(stock)[0] == "active")
    client.ctrl_c()
    stock.wait(lambda: task(stock)[0] == "cancelled" and client.poll() is not None)
    assert (client.returncode, list(tmp_path.iterdir())) == (130, [])

    stock.wait(service.service_is_ready)
    service.call_async(SetBool.Request(data=True))
    stock.wait(lambda: task(stock)[0] == "active")
    stock.wait(lambda: abs(stock.simulator.truth()[2]) > 0.02)
    stock.wait(
        lambda: (
            joy.publish(Joy(axes=[0.0] * 6, buttons=[0, 1] + [0] * 13))
            or task(stock)[0] != "active"
        )
    )
    assert (task(stock)[0], "stop button" in task(stock)[1]["reason"]) == ("cancelled", True)
    trace = stock.run(1.6)
    assert np.abs(trace.com[trace.time > trace.time[-1] - 0.5] - trace.com[-1]).max() < 0.003


def test_the_command_calibrates_the_running_robot_and_the_bag_replays(
    biped, stock, command, tmp_path
):
    run, output = biped(*RUN, "--record", tmp_path / "bag"), tmp_path / "live.yaml"
    step = stock.simulator.step  # five at a time, for sensors at 200 Hz
    stock.simulator.step = lambda targets: [step(targets) for _ in range(5)]
    stock.start()
    arguments = "robot", "calibrate", "jvrc1", "--live", "--wait", "200", "--json", "-o", output
    client = biped(*arguments, stdout=subprocess.PIPE)
    stock.wait(lambda: task(stock)[0] == "active")
    while task(stock)[0] == "active":
        stock.run(0.1)
    stock.wait(lambda: client.poll() is not None)
    stock.run(0.15)
    live = json.loads(client.stdout.read())
    assert (client.returncode, task(stock)[0]) == (0, "done")
    assert load_profile(output).hardware.delay == pytest.approx(0.002, abs=0.002)
    run.ctrl_c()
    run.wait()

    status, replayed, _ = command("replay", tmp_path / "bag", "--json")
    assert (status, replayed["max_joint_error"], replayed["journalled"]) == (0, 0.0, True)
    status, fitted, _ = command("robot", "calibrate", "--bag", tmp_path / "bag", "--json")
    assert (status, fitted["figures"]) == (0, live["figures"])
