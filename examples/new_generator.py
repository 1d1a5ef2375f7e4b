"""A gait generator as a plug-in: the textbook DCM walk, in plain Python.

The robot is taken for a linear inverted pendulum, x'' = w^2 (x - zmp). Its divergent component of
motion, dcm = x + x' / w, runs away from the ZMP. So for a given ZMP just one DCM leads to rest, and
if the present DCM is another, the ZMP has to be corrected. Points are complex numbers, x + iy [m].

It is for slow walks only: it ignores the legs' mass and every push, and nothing keeps its corrected
ZMP on the soles. A package that holds this file makes it the method `textbook` with

    [project.entry-points."biped_walk.generators"]
    textbook = "new_generator:TextbookGenerator"
"""

from dataclasses import dataclass

import numpy as np

from biped_walk.plugins import (
    LEFT,
    RIGHT,
    Estimate,
    Footsteps,
    Limits,
    Plan,
    Progress,
    Setup,
    SwingPlanner,
    dcm_at,
    lower_limits,
    number,
    set_zmp,
    sole_before,
    zmp_at,
)


class TextbookGenerator:
    """The three methods of `biped_walk.plugins.Generator`."""

    @dataclass(frozen=True)
    class Settings:
        """The profile's section `textbook`: each key's default, and its range."""

        max_speed: float = number(0.3, 0.01, 0.5)  # [m/s] faster commands are clipped
        stop_time: float = number(0.3, 0.05, 2.0)  # [s] for the ZMP to return between the soles

    def __init__(self, setup: Setup) -> None:
        self._omega, self._settings = setup.omega, setup.settings
        self._swings = SwingPlanner(setup)

    def limit_commands(self, limits: Limits) -> None:
        """Have the step planner ask for no more than this method can do."""
        top = self._settings.max_speed
        lower_limits(limits, max_forward=top, max_backward=top * 2 / 3, goal_speed=top)

    def reset(self) -> None:
        """Forget the walk so far."""
        self._swings.reset()

    def replan(
        self, estimate: Estimate, footsteps: Footsteps, plan: Plan, progress: Progress
    ) -> None:
        """Overwrite `plan`, from where it is now to a stand. This is called every 5 ms."""
        now, omega = estimate.time, self._omega
        self._swings.replan(estimate, footsteps, plan, progress)
        times, zmps = reference_zmp(plan, self._swings.transfer_start, self._settings.stop_time)

        # Correct the ZMP until it needs the present DCM: most where that is most effective, which
        # is soon, and not at its two ends. The needed DCM is linear in the ZMP.
        shape = np.exp(-omega * (times - now), dtype=complex)
        shape[0] = shape[-1] = 0.0
        error = dcm_at(plan, omega, now) - needed_dcm(omega, times, zmps)
        set_zmp(plan, omega, times, zmps + shape * error / needed_dcm(omega, times, shape))


def reference_zmp(plan: Plan, start: float, stop_time: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the times and places of the ZMP's waypoints. It leaves a stand at the time `start`."""
    times, zmps = [plan.time], [zmp_at(plan, plan.time)]

    def add(time: float, zmp: complex) -> None:
        if time > times[-1] + 0.001:  # else it has passed
            times.append(time)
            zmps.append(zmp)

    def between_soles(steps: int) -> complex:
        return (sole_before(plan, LEFT, steps).xy + sole_before(plan, RIGHT, steps).xy) / 2

    add(start, between_soles(0))
    for index, swing in enumerate(plan.swings[: plan.swing_count]):
        support = sole_before(plan, 1 - swing.side, index)
        add(swing.lift_time, support.xy)
        add(swing.land_time, support.xy)
    add(times[-1] + stop_time, between_soles(plan.swing_count))
    add(times[-1] + stop_time, between_soles(plan.swing_count))
    return np.array(times), np.array(zmps)


def needed_dcm(omega: float, times: np.ndarray, zmps: np.ndarray) -> complex:
    """Return the first DCM: solve dcm' = w (dcm - zmp) backward from rest over the last ZMP."""
    dcm: complex = zmps[-1]
    for k in reversed(range(len(times) - 1)):
        span = times[k + 1] - times[k]
        lead = (zmps[k + 1] - zmps[k]) / (span * omega)  # of a DCM that keeps pace with the ZMP
        dcm = zmps[k] + lead + np.exp(-omega * span) * (dcm - zmps[k + 1] - lead)
    return dcm
