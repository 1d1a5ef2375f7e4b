"""Drive a simulated robot along the demo's route, whatever runs its controller."""

import sys
from abc import ABC, abstractmethod

from biped_core.compute.record import Floats
from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import Plan
from biped_walk.runtime.pad.controls import RELEASED, Controls
from biped_walk.sim.conditions import TIME_STEP
from biped_walk.sim.picture import Signals
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import TRACE_TICKS, has_fallen

JOY_TICKS = 50  # between two messages of the pad: ROS's drivers repeat at 20 Hz
ROUTE = (  # the name, the duration [s] and the controls of each stretch
    ("forward", 5.0, Controls((1.0, 0.0, 0.0), enable=True)),
    ("curve to the left", 4.0, Controls((0.9, 0.0, 0.85), enable=True)),
    ("sideways", 4.0, Controls((0.0, -1.0, 0.0), enable=True)),
    ("backward", 3.0, Controls((-0.7, 0.0, 0.0), enable=True)),
    ("release the button, and stand", 3.5, RELEASED),
)


class DrivenRobot(ABC):
    """A simulator with a controller that obeys a gamepad."""

    simulator: Simulator
    start_time = 0.0  # [s] the controller's time at which the route begins
    taken_over = False  # somebody else steers
    ready = True  # to step, as the controller was last seen

    @abstractmethod
    def hold(self, controls: Controls) -> None:
        """Send one message of the gamepad."""

    @abstractmethod
    def advance(self) -> None:
        """Run the controller and the simulator for one tick."""

    @abstractmethod
    def look_inside(self) -> tuple[Estimate, Plan] | None:
        """Return what the controller believes and intends, or None if nothing new is known."""

    def announce(self, stretch: str) -> None:
        """Say which part of the route begins."""
        say(stretch)


def drive_route(robot: DrivenRobot, signals: Signals) -> list[Floats]:
    """Return the simulator's truth along the route, up to a fall or until somebody steers."""
    rows, signals.start = [robot.simulator.truth()], robot.start_time
    for number, (name, duration, controls) in enumerate(ROUTE, 1):
        robot.announce(f"[{number}/{len(ROUTE)}] {name}")
        for tick in range(round(duration / TIME_STEP)):
            if tick % JOY_TICKS == 0:
                robot.hold(controls)
            robot.advance()
            if tick % TRACE_TICKS == 0:
                rows.append(robot.simulator.truth())
                inside = robot.look_inside()
                robot.ready = bool(inside[0].ready) if inside else robot.ready
                if inside and inside[1].piece_count:
                    signals.add(*inside)
                if (robot.taken_over and signals.rows) or has_fallen(rows[-1], rows[0]):
                    robot.hold(RELEASED)
                    return rows
    return rows


def say(progress: str) -> None:
    """Print on the error stream, which leaves standard output to the summary."""
    print(progress, file=sys.stderr, flush=True)
