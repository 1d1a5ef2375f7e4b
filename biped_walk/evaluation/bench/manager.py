"""A walk behind a real controller manager at 1 kHz, on busy CPUs and with the recorder on."""

import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist, Vector3
from rclpy.node import Node

from balance_controller.ros.timing import SENSORS
from biped_core.compute.record import Floats
from biped_core.errors import BipedError
from biped_core.profile.schema import Profile
from biped_core.ros import qos, topics
from biped_core.ros.loop import Loop
from biped_core.ros.sensor_layouts import WORDS
from biped_core.ros.stage import ros_node
from biped_walk.evaluation.bench.busy import cpus_loaded
from biped_walk.evaluation.bench.hardware import Log, simulated_hardware
from biped_walk.logs.bag.reading import Recording, open_recording
from biped_walk.logs.bag.table import Indices
from biped_walk.runtime.network import private_network

_SPEED, _WALK_TIME, _REST_TIME = 1.0, 21.5, 4.0  # [m/s], [s] for 20 m, and [s] after them
_PATIENCE = 120.0  # [s] for the robot to stand
_COMMAND_PERIOD = 0.05  # [s]
_REAL_TIME = ("priority:=40", "lock_memory:=true")
_NEEDS = "it needs a ROS install with ros2_control, and both packages built by colcon"


def measure_manager(profile: Profile, robot: str) -> dict[str, dict[str, float]]:
    """Return each figure of `walk_behind_manager` for the stock controllers, and for ours."""
    walks = {
        kind: walk_behind_manager(profile, robot, f"controller:={kind}", *_REAL_TIME)
        for kind in topics.CONTROLLER_KINDS
    }
    return {key: {kind: walks[kind][key] for kind in walks} for key in walks[topics.STOCK]}


def walk_behind_manager(profile: Profile, robot: str, *arguments: str) -> dict[str, float]:
    """Walk straight ahead under robot.launch.py with these arguments, and return the figures."""
    if not shutil.which("ros2"):
        raise BipedError(f"there is no command ros2; {_NEEDS}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with private_network(), simulated_hardware(profile, folder) as hardware:
            words = [f"robot:={robot}", f"description:={hardware.description}", "joy:=false"]
            words += [f"record:={folder / 'bag'}", "enable:=true", *arguments]
            with _launched(words, folder / "log") as check, ros_node("bench", ["bench"]) as node:
                told = _drive(node, check)
        log = hardware.log()
        with open_recording(folder / "bag") as recording:
            timing = judge_loop(log, recording)
            faults = sum(state.name == "fault" for _, state in recording.states)
    ahead, aside, _ = log.trace.end_pose
    figures = {"distance_m": ahead, "off_line_m": abs(aside), "faults": faults}
    figures["failures"] = len(log.trace.failures())
    figures |= timing
    for sensor in SENSORS:
        figures[f"told_lost_{sensor}_percent"] = float(told[f"lost_{sensor}_total_percent"])
    return figures


def judge_loop(log: Log, recording: Recording) -> dict[str, float]:
    """Compare the hardware's cycles with the balancer's ticks, from its first command on.

    The readings have noise, so their bits tell which cycle a tick took, and the targets' bits
    which tick a cycle applied. A joint state is lost if it made no tick, and another sample if the
    bag lacks it too: one that comes without its joint state makes no tick.
    """
    ticks = np.concatenate([block for _, block in recording.samples.blocks()])
    sent = ticks[recording.samples.ticked & (ticks["sent"] == 1.0)]
    taken = np.ascontiguousarray(sent["readings"]).view(np.float64).reshape(len(sent), -1)
    cycles = [_places(taken[:, part], log.readings[:, part]) for part in WORDS]
    cycles[0][cycles[0] == 0] = -1  # the first cycle reads NaN, as does a tick of the watchdog
    first, last = cycles[0][cycles[0] >= 0][[0, -1]]
    figures = {}
    for index, sensor in enumerate(SENSORS):
        recorded = recording.streams.sensors[index].columns(slice(1, None))
        others = _places(recorded, log.readings[:, WORDS[index]]) if index else cycles[0]
        missed = np.isin(np.arange(first, last), np.append(cycles[index], others), invert=True)
        figures[f"lost_{sensor}_percent"] = 100.0 * float(missed.mean())
    figures["incomplete_ticks_percent"] = 100.0 * float(np.isnan(taken).any(axis=1).mean())
    periods = np.diff(log.readings[[first, last], 0]).item() / np.median(
        np.diff(log.readings[1:, 0])
    )
    figures["overruns_percent"] = round(100.0 * float(1.0 - (last - first) / periods), 4)
    figures["longest_stall_ms"] = 1e3 * float(np.diff(log.readings[first:last, 0]).max())
    applied = _places(log.commands[first:last], sent["targets"])
    ages = (np.arange(first, last) - cycles[0][applied])[(applied >= 0) & (cycles[0][applied] >= 0)]
    figures["within_1_cycle_percent"] = 100.0 * float(np.mean(ages <= 1))
    figures["within_2_cycles_percent"] = 100.0 * float(np.mean(ages <= 2))
    return figures | {"oldest_command_cycles": int(ages.max())}


def _places(rows: Floats, others: Floats) -> Indices:
    """Return the place of each row in `others`, or -1 unless it stands there just once."""
    places: dict[bytes, int] = {}
    for place, row in enumerate(others):
        places[row.tobytes()] = -1 if row.tobytes() in places else place
    return np.array([places.get(row.tobytes(), -1) for row in rows])


@contextmanager
def _launched(words: list[str], log: Path) -> Iterator[Callable[[], None]]:
    """Run robot.launch.py, and give a function that raises if the robot has not come up in time."""

    def check() -> None:
        if launch.poll() is not None or time.monotonic() > deadline:
            ending = "\n".join(log.read_text().splitlines()[-5:])
            raise BipedError(f"the robot never stood; {_NEEDS}. The launch ended:\n{ending}")

    command, deadline = (
        ["ros2", "launch", "biped_walk", "robot.launch.py"],
        time.monotonic() + _PATIENCE,
    )
    with log.open("w") as file:
        launch = subprocess.Popen(
            [*command, *words],
            stdin=subprocess.DEVNULL,
            stdout=file,
            stderr=file,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
    try:
        yield check
    finally:
        launch.send_signal(signal.SIGINT)
        launch.wait()


def _drive(node: Node, check: Callable[[], None]) -> dict[str, str]:
    """Wait for a stand, walk and stop. Return the latest values of the balancer's diagnostics."""
    loop, told = Loop(node), {"state": ""}

    def keep(message: DiagnosticArray) -> None:
        for status in message.status:
            if status.name.startswith("balance_controller"):
                told.update({pair.key: pair.value for pair in status.values})

    def hold(speed: float, duration: float) -> None:
        end = time.monotonic() + duration
        while time.monotonic() < end:
            cmd_vel.publish(Twist(linear=Vector3(x=speed)))
            time.sleep(_COMMAND_PERIOD)
            loop.spin(0.0)

    cmd_vel = node.create_publisher(Twist, topics.CMD_VEL, qos.RELIABLE)
    loop.subscribe(DiagnosticArray, topics.DIAGNOSTICS, keep, qos.RELIABLE)
    while told["state"] not in ("standing", "fault"):
        check()
        hold(0.0, _COMMAND_PERIOD)
    with cpus_loaded():
        hold(0.0, _REST_TIME)
        hold(_SPEED, _WALK_TIME)
        hold(0.0, _REST_TIME)
    return told
