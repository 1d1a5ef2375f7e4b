"""From a joint state's publication to its command's arrival, on the wall clock at 1 kHz."""

import gc
import math
import os
import tempfile
import time
from collections import deque
from pathlib import Path
from typing import NamedTuple

import numpy as np
from std_msgs.msg import Float64MultiArray

from biped_core.profile.schema import Profile
from biped_core.ros import qos, topics
from biped_core.ros.realtime import set_priority
from biped_walk.evaluation.bench.busy import cpus_awake
from biped_walk.evaluation.bench.rig import Rig, rig
from biped_walk.logs.bag.child_process import recorder
from biped_walk.runtime.priorities import priorities
from biped_walk.runtime.processes import QUIET, companion, four_nodes
from biped_walk.sim.conditions import TIME_STEP

_ROUNDS = 3  # of the echo and the balancer in turn, so that both meet the same noise
_WARM_UP, _TICKS = 2000, 10_000  # of each round
_SILENT = ("--log-level", "fatal")  # a round ends in mid-walk, which is a fault
_PRIORITY, _PLANT_PRIORITY = 40, 50  # SCHED_FIFO; ros2_control runs at the latter


class _Scheduling(NamedTuple):
    """The parameters of the node that is timed. The robot keeps off its `cpus`."""

    priority: int = 0
    cpus: str = ""


def measure_latency(profile: Profile, robot: str) -> dict[str, float | list[float]]:
    """Return median, p99 and worst [us], and the share [%] over 1 ms, for each kind of node."""
    with cpus_awake():
        figures = _compare(profile, robot, _Scheduling())
        if set_priority(_PLANT_PRIORITY) and set_priority(0):
            own = str(max(os.sched_getaffinity(0)))
            for name, cpus in (("fifo", ""), ("pinned", own)):
                real_time = _compare(profile, robot, _Scheduling(_PRIORITY, cpus))
                figures |= {f"{name}_{key}": value for key, value in real_time.items()}
    return figures


def measure_recording(profile: Profile, robot: str) -> dict[str, float | list[float]]:
    """Return the balancer's median, p99 and worst [us], without and with the recorder in turn."""
    times: dict[str, list[float]] = {"alone": [], "recorded": []}
    priority = _PRIORITY if set_priority(_PLANT_PRIORITY) and set_priority(0) else 0
    with cpus_awake(), tempfile.TemporaryDirectory() as folder:
        for number in range(_ROUNDS):
            bag = Path(folder, str(number))
            times["alone"] += _time_balancer(profile, robot, _Scheduling(priority))[0]
            times["recorded"] += _time_balancer(profile, robot, _Scheduling(priority), bag)[0]
    figures = {key: np.percentile(each, (50, 99, 100)) for key, each in times.items()}
    return {f"{key}_50_99_100_us": each.round().tolist() for key, each in figures.items()} | {
        "p99_over_alone": float(figures["recorded"][1] / figures["alone"][1]),
        "fifo_priority": priority,
    }


def _compare(
    profile: Profile, robot: str, scheduling: _Scheduling
) -> dict[str, float | list[float]]:
    echo: list[float] = []
    balancer: list[float] = []
    stops, stolen, started = 0, _stolen_time(), time.monotonic()
    for _ in range(_ROUNDS):
        echo += _time_echo(profile, robot, scheduling)
        latencies, state = _time_balancer(profile, robot, scheduling)
        balancer, stops = balancer + latencies, stops + (state != "walking")
    stolen = (_stolen_time() - stolen) / (time.monotonic() - started)
    figures: dict[str, float | list[float]] = {}
    for node, times in (("echo", np.array(echo)), ("balancer", np.array(balancer))):
        figures[f"{node}_50_99_100_us"] = np.percentile(times, (50, 99, 100)).round().tolist()
        figures[f"{node}_missed_percent"] = float(100.0 * np.mean(times > 1e6 * TIME_STEP))
    return figures | {
        "p99_over_echo": float(np.percentile(balancer, 99) / np.percentile(echo, 99)),
        "walks_that_stopped": stops,
        "cpu_stolen_percent": 100.0 * stolen,
    }


def _stolen_time() -> float:
    """Return for how long [s] the host of a virtual machine has withheld each CPU, on average."""
    ticks = int(Path("/proc/stat").read_text().split()[8])
    return ticks / os.sysconf("SC_CLK_TCK") / (os.cpu_count() or 1)


def _time_echo(profile: Profile, robot: str, scheduling: _Scheduling) -> list[float]:
    parameters, module = {"robot": robot, **scheduling._asdict()}, f"{__package__}.echo"
    with rig(profile) as plant, companion("echo", module, parameters, QUIET):
        return _time_commands(plant, scheduling)


def _time_balancer(
    profile: Profile, robot: str, scheduling: _Scheduling, bag: Path | None = None
) -> tuple[list[float], str]:
    """Return the latencies [us] and the state at their end."""
    parameters = {"robot": robot, "enable": True}
    ranks = priorities(scheduling.priority)
    settings = [
        f"balance_controller:priority:={ranks.balancer}",
        f"balance_controller:cpus:='{scheduling.cpus}'",
        f"gait_planner:priority:={ranks.gait_planner}",
        f"step_planner:priority:={ranks.commands}",
    ]
    options = [word for setting in settings for word in ("-p", setting)]
    with (
        rig(profile) as plant,
        recorder(bag, robot, QUIET),
        four_nodes(parameters, False, [*options, *QUIET, *_SILENT]),
    ):
        return _time_commands(plant, scheduling), plant.states[-1].data


def _time_commands(plant: Rig, scheduling: _Scheduling) -> list[float]:
    """Run the robot in real time, without waiting for commands, as a controller manager does."""
    sent: deque[int] = deque()  # [ns] of the samples that are yet to be answered
    latencies: list[float] = []

    def on_command(_: bytes, info: dict[str, int]) -> None:
        if sent and sent[0] < info["source_timestamp"]:
            latencies.append(1e-3 * (info["received_timestamp"] - sent.popleft()))

    plant.loop.subscribe_raw(Float64MultiArray, topics.COMMANDS, on_command, qos.STREAM)
    cpus = os.sched_getaffinity(0)
    gc.disable()
    try:
        set_priority(scheduling.priority and _PLANT_PRIORITY)
        os.sched_setaffinity(0, {cpu for cpu in cpus if str(cpu) != scheduling.cpus} or cpus)
        simulator, forget_at = plant.simulator, math.inf
        origin = time.monotonic() - simulator.time
        while len(latencies) < _WARM_UP + _TICKS:
            # At the start, and when the node's queue overflows, samples go unanswered. They are
            # forgotten once it has had the time to catch up.
            if len(sent) >= qos.STREAM.depth:
                forget_at = min(forget_at, len(latencies) + 2 * qos.STREAM.depth)
            if len(latencies) >= forget_at:
                sent.clear()
                forget_at = math.inf
            sent.append(plant.node.publish())
            time.sleep(max(origin + simulator.time + TIME_STEP - time.monotonic(), 0.0))
            plant.loop.spin(0.0)
            # After a stall the samples are lost, but the robot has moved on.
            for _ in range(max(int((time.monotonic() - origin - simulator.time) / TIME_STEP), 1)):
                plant.steer()
                simulator.step(plant.node.targets)
    finally:
        gc.enable()
        os.sched_setaffinity(0, cpus)
        set_priority(0)
    return latencies[_WARM_UP:]
