"""The demo's robot without ROS: the gamepad's mapping and `Walker`, in this process."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import Plan
from biped_core.profile.schema import Profile
from biped_walk.demo.drive import DrivenRobot
from biped_walk.runtime.pad.controls import Controls, axes_and_buttons
from biped_walk.sim.simulator import Simulator
from biped_walk.walker import Walker, inside
from joystick_teleop.mapping import PadReader


@contextmanager
def in_one_process(
    arguments: Namespace, profile: Profile, simulator: Simulator
) -> Iterator[DrivenRobot]:
    """Give the robot, which writes a bag as it goes if `--record` asks for one."""
    with Walker(profile, arguments.method, record=arguments.record) as walker:
        yield _WalkerRobot(walker, profile, simulator)


class _WalkerRobot(DrivenRobot):
    def __init__(self, walker: Walker, profile: Profile, simulator: Simulator) -> None:
        self.simulator, self._walker = simulator, walker
        self._places, self._reader = profile.gamepad.places, PadReader(profile.gamepad)

    def hold(self, controls: Controls) -> None:
        command, _ = self._reader.read(*axes_and_buttons(self._places, controls))
        linear = command.velocity.linear
        self._walker.set_velocity(linear.real, linear.imag, command.velocity.turn)

    def advance(self) -> None:
        self.simulator.step(self._walker.tick(self.simulator.sense()))

    def look_inside(self) -> tuple[Estimate, Plan]:
        return inside(self._walker)
