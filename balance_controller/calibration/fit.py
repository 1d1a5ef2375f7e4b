"""From a calibration's samples to its figures."""

from dataclasses import fields

import numpy as np

from balance_controller.calibration.delay import fit_delay
from balance_controller.calibration.figures import SIGNIFICANT, Steps, unknown
from balance_controller.calibration.flex import fit_flex
from balance_controller.calibration.sampling import Samples, row_means
from balance_controller.calibration.servos import fit_servos, stiffness_figures, total_lag
from balance_controller.calibration.zeros import fit_zeros
from biped_core.errors import CalibrationError
from biped_core.messages.calibration import FAILURES, UNANSWERED
from biped_core.model.robot import Robot
from biped_core.profile.figures import Figure
from biped_core.profile.hardware import HardwareSettings

_RANGES = {f"hardware.{each.name}": each.metadata["range"] for each in fields(HardwareSettings)}


class Fit:
    """Works out the `figures` in some 200 steps, so that a tick can take one."""

    def __init__(self, robot: Robot, samples: Samples) -> None:
        self.figures: tuple[Figure, ...] = ()  # once the last step has been taken
        self._steps = _fit(robot, samples)

    def finish(self) -> tuple[Figure, ...]:
        """Take every step that is left, and return the figures."""
        while not self.figures:
            self.step()
        return self.figures

    def step(self) -> None:
        """Take one step.

        Raises:
            CalibrationError: The samples are not those of joints that follow their targets.
        """
        try:
            with np.errstate(all="ignore"):
                next(self._steps)
        except StopIteration as end:
            self.figures = end.value
        except (ValueError, ArithmeticError):  # a singular matrix, or a figure that is not finite
            raise CalibrationError(FAILURES[UNANSWERED]) from None


def _fit(robot: Robot, samples: Samples) -> Steps[tuple[Figure, ...]]:
    rows = row_means(samples)
    yield
    servos = yield from fit_servos(robot, rows)
    lag = total_lag(servos)
    if not lag.mean > -SIGNIFICANT * lag.error or not lag.error < _RANGES["hardware.delay"][1] / 10:
        raise ValueError("the joints have no lag in common")
    yield
    figures = stiffness_figures(servos)
    yield
    figures += yield from fit_delay(robot, samples, servos)
    figures += yield from fit_flex(robot, rows)
    figures += yield from fit_zeros(robot, rows)
    places = {key: place for place, key in enumerate(_RANGES)}
    figures.sort(key=lambda figure: places.get(figure.key, len(places)))
    return tuple(map(_in_range, figures))


def _in_range(figure: Figure) -> Figure:
    if figure.value is None:
        return figure
    low, high = _RANGES[figure.key]
    if low <= figure.value <= high:
        return figure
    name = figure.key.removeprefix("hardware.")
    return unknown(name, f"{figure.text} is outside the range of {low:g} to {high:g}")
