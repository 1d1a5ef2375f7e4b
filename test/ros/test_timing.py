"""Lost samples and the commands' delay, in `diagnostics` and in the report."""

import time

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray, MultiArrayDimension

from balance_controller.ros.timing import SENSORS
from biped_core.ros import qos, topics
from biped_core.ros.controller_layouts import FOLLOWING, LABEL

RUN = ("run", "--robot", "jvrc1", "--sim-time", "--enable")


@pytest.fixture
def timing(stock):
    """The statuses of that name, as they come."""
    found = []

    def keep(message):
        found.extend(each for each in message.status if each.name.endswith("timing"))

    stock.loop.subscribe(DiagnosticArray, topics.DIAGNOSTICS, keep, qos.RELIABLE)
    return found


def values(status):
    return {pair.key: pair.value for pair in status.values}


def report(run, command, bag):
    run.ctrl_c()
    run.wait()
    return command("report", bag, "--json")[1]


def test_each_stock_sensor_has_its_own_share(biped, stock, timing, command, tmp_path):
    random, losses = np.random.default_rng(0), []

    def step():
        losses.append(lost := random.random(4) < (0.05, 0.2, 0.0, 0.1))
        stock.spoil = lambda four: [None if lost[k] else each for k, each in enumerate(four)]
        stock.step(0.0 if lost[0] else 10.0)

    run = biped(*RUN, "--record", tmp_path / "bag")
    stock.start()
    whole = len(stock.commands) - 1  # samples since the first command
    while len(losses) < 2000:
        step()
    told = len(timing)
    while len(timing) == told:
        step()
    shares = 100.0 * np.sum(losses, axis=0) / (whole + len(losses))
    last = timing[-1]
    assert last.level == DiagnosticStatus.WARN
    assert "priority:=" in last.message
    assert values(last)["delay_p99_ms"] == "unknown"
    summary = report(run, command, tmp_path / "bag")
    assert summary["delay_ms"]["p99"] is None
    assert any("samples were lost" in warning for warning in summary["warnings"])
    for sensor, true in zip(SENSORS, shares, strict=True):
        assert float(values(last)[f"lost_{sensor}_total_percent"]) == pytest.approx(true, abs=2.0)
        assert summary["lost_percent"][sensor] == pytest.approx(true, abs=1.0)


def test_our_controllers_samples_are_answered_by_name(
    node, biped, stock, profile, timing, command, tmp_path
):
    """This stands in for biped_controller: joints in reverse, 3 ms late, every 50th lost."""
    simulator, names, answers = stock.simulator, profile.joint_names[::-1], {}
    sample, targets = Float64MultiArray(), stock.commands[0]
    sample.layout.dim = [MultiArrayDimension(label=" ".join([LABEL, *names]))]
    samples = node.create_publisher(Float64MultiArray, topics.SAMPLES, qos.RELIABLE)

    def keep(answer):
        tick = (answer.header.stamp.sec - 1) * 1000 + answer.header.stamp.nanosec // 10**6
        angles = dict(zip(answer.name, answer.position, strict=True))
        answers[tick] = np.array([angles[name] for name in profile.joint_names])

    def step(timeouts=0):
        nonlocal targets
        tick, sensors, patience = simulator.ticks, simulator.sense(), 10.0 if answers else 0.02
        echo = max((each for each in range(tick - 5, tick - 2) if each in answers), default=-1000)
        stamps = [(1 + each // 1000, each % 1000 * 10**6) for each in (tick, echo)]
        joints = [sensors.joint_positions[::-1], sensors.joint_velocities[::-1]]
        imu = [sensors.imu_quaternion, sensors.imu_gyro, sensors.imu_accel]
        parts = [[tick], *stamps, [FOLLOWING, timeouts, 0, 0], *joints, *imu]
        sample.data = np.concatenate([*parts, sensors.left_wrench, sensors.right_wrench]).tolist()
        if tick % 50:
            samples.publish(sample)
            deadline = time.monotonic() + patience
            while tick not in answers and time.monotonic() < deadline:
                stock.loop.spin(deadline - time.monotonic())
        targets = answers.get(echo, targets)
        simulator.step(targets)
        assert tick < 30_000, stock.states

    stock.loop.subscribe(JointState, topics.NAMED_COMMANDS, keep, qos.STREAM)
    run = biped(*RUN, "--record", tmp_path / "bag", "--ros-args", "-p", "controller:=biped")
    while not (stock.states and stock.states[-1].startswith("standing")):
        step()
    told = len(timing)
    while len(timing) < told + 3:
        step()
    figures = values(timing[-1])
    assert float(figures["lost_imu_total_percent"]) == pytest.approx(2.0, abs=0.2)
    assert (figures["delay_median_ms"], figures["delay_worst_ms"]) == ("3.000", "4.000")
    while "the commands timed out" not in stock.states[-1]:
        step(timeouts=1)
    summary = report(run, command, tmp_path / "bag")
    assert not summary["fell"]
    assert summary["lost_percent"]["joints"] == pytest.approx(2.0, abs=0.2)
    assert summary["delay_ms"]["median"] == pytest.approx(3.0)
    assert command("replay", tmp_path / "bag", "--json")[1]["matches"]
