"""The simulated robot as the hardware of a real controller manager, on the wall clock.

Its other half is the plugin `biped_controller/test/simulator_system.cpp`. The robot waits for no
command, and it moves on while the manager stalls. It notes every cycle, to judge the loop by.
"""

import gc
import multiprocessing
import signal
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from biped_core.compute.record import Floats
from biped_core.model.robot import build_robot
from biped_core.profile.loading import config_folder
from biped_core.profile.schema import Profile
from biped_core.ros.realtime import go_real_time, set_priority
from biped_walk.sensors import SensorWriter
from biped_walk.sim.conditions import TIME_STEP, Conditions
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import TRACE_TICKS, Trace

_PRIORITY = 60  # of SCHED_FIFO, over the manager's: no program can delay real hardware
_CYCLES = 200_000  # that are noted
_WORDS = 47  # of `Readings`
# The plugin takes each joint's position and then its velocity, and the other sensors after them.
_PLUGINS_ORDER = [*np.arange(1, 25).reshape(2, 12).T.ravel(), *range(25, _WORDS)]
_XACRO = """<robot xmlns:xacro="http://www.ros.org/wiki/xacro" name="simulated">
  <xacro:include filename="$(arg urdf)"/>
  <xacro:include filename={macros}/>
  <xacro:biped_ros2_control name="simulator" joints={joints}>
    <hardware>
      <plugin>biped_controller/SimulatorSystem</plugin>
      <param name="socket">{socket}</param>
    </hardware>
  </xacro:biped_ros2_control>
</robot>"""


class Log(NamedTuple):
    """A row for each cycle of the manager, and the truth."""

    readings: Floats  # the words of `Readings` that it read
    commands: Floats  # [rad] that it then wrote; NaN for none
    trace: Trace


class Hardware:
    """`description` is for robot.launch.py. The `log` is there once the manager has ended."""

    def __init__(self, profile: Profile, folder: Path) -> None:
        self.description, self.socket = folder / "robot.urdf.xacro", folder / "socket"
        self.results, self._profile = folder / "cycles.npz", profile
        macros = quoteattr(str(config_folder() / "ros2_control/biped.ros2_control.xacro"))
        joints = quoteattr(" ".join(profile.joint_names))
        text = _XACRO.format(macros=macros, joints=joints, socket=escape(str(self.socket)))
        self.description.write_text(text)

    def log(self) -> Log:
        """Return what the robot has noted."""
        with np.load(self.results) as saved:
            trace = Trace(list(saved["truth"]), self._profile.sole.size)
            return Log(saved["readings"], saved["commands"], trace)


@contextmanager
def simulated_hardware(profile: Profile, folder: Path) -> Iterator[Hardware]:
    """Serve one manager, which must end before the block is left."""
    hardware, context = Hardware(profile, folder), multiprocessing.get_context("spawn")
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as server:
        server.bind(str(hardware.socket))
        server.listen()
        process = context.Process(target=_serve, args=(profile, server, hardware.results))
        process.start()
        try:
            yield hardware
        finally:
            server.shutdown(socket.SHUT_RDWR)  # which ends a wait for a manager that never came
            process.join(60.0)
            process.kill()


def _serve(profile: Profile, server: socket.socket, results: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    simulator = Simulator(profile, build_robot(profile).stance_angles, Conditions())
    words, targets, cycle = np.full(_WORDS, np.nan), simulator.stance, 0
    writer, order = SensorWriter(words), np.array(_PLUGINS_ORDER)
    # A log that grew would stall the robot, and with it the manager, in its page faults.
    readings, commands = (np.full((_CYCLES, width), np.nan) for width in (_WORDS, len(targets)))
    truth = np.tile(simulator.truth(), (_CYCLES // TRACE_TICKS, 1))
    gc.disable()
    with suppress(OSError), server.accept()[0] as manager:
        go_real_time(_PRIORITY, "", lock_memory=True)
        origin = None
        while written := manager.recv(targets.nbytes):
            command = np.frombuffer(written)
            if cycle < _CYCLES:
                readings[cycle], commands[cycle], cycle = words, command, cycle + 1
            origin = origin or time.monotonic()
            missed = int((time.monotonic() - origin - simulator.time) / TIME_STEP)
            for left in range(max(missed, 0), -1, -1):
                if not left and np.isfinite(command).all():
                    targets = command
                simulator.step(targets)
                if not simulator.ticks % TRACE_TICKS and simulator.ticks < _CYCLES:
                    truth[simulator.ticks // TRACE_TICKS] = simulator.truth()
            writer.write(simulator.sense())
            manager.send(words[order].tobytes())
    set_priority(0)
    truth = truth[: simulator.ticks // TRACE_TICKS + 1]
    np.savez(results, readings=readings[:cycle], commands=commands[:cycle], truth=truth)
