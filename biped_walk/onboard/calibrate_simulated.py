"""Calibrate a simulated robot, whose flaws the controller is not told."""

from pathlib import Path

from biped_core.errors import CalibrationError
from biped_core.profile.figures import Figure
from biped_core.profile.schema import Profile
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.simulator import Simulator
from biped_walk.walker import Walker


def calibrate_simulated(
    profile: Profile, conditions: Conditions, record: Path | None = None
) -> tuple[Figure, ...]:
    """Return the figures, or raise `CalibrationError`. `record` is a new folder for a bag."""
    with Walker(profile, record=record) as walker:
        simulator = Simulator(profile, walker.stance, conditions)
        walker.calibrate()
        while walker.task.state == "active":
            simulator.step(walker.tick(simulator.sense()))
    if walker.task.state != "done":
        reasons = dict.fromkeys(filter(None, [walker.task.reason, walker.state.reason]))
        raise CalibrationError("; ".join(reasons))
    return walker.calibration
