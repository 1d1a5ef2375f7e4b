"""The laws that carry the profile's gains over to the robot as it is.

The profile's gains suit joints that lag by `balance.lead`, on the springs of `servos`. A force loop
is an integrator around a spring and a delay, so it keeps its margin if its gain follows the
compliance over the lag. `docs/tuning.md` states the laws, and how their powers were found.
"""

import math
from typing import NamedTuple

from balance_controller.interfaces import Reference
from biped_core.compute.jit import kernel
from biped_core.model.body import KNEE, LEFT
from biped_core.model.compliance import relative_flex, swing_acceleration
from biped_core.model.robot import Robot

_LEAST_LAG = 0.01  # [s] that the gains are taken to suit, even if `balance.lead` is less
_SLOWEST = 6.0  # times by which the search for the ground, and the DCM's filter, may be slowed
_BIAS_LAG = 0.1  # [of balance.bias_time] on a rigid robot

_LAWS = {
    "foot_damping": "x min(a p, 1)^(1/2)",
    "load_damping": "x (s p)^(3/4)",
    "trunk_damping": "x (s p)^2",
    "search_speed": f"x max((s p)^(3/4), 1/{_SLOWEST:g})",
    "hover": "x (s p)^(1/8)",
    "shear_damping": "x (1 - s)",
    "smoothing": "x (1 - s)^2",
    "dcm_filter": f"x min(max(a, 1)^(1/2) / p, {_SLOWEST:g})",
}


class Gains(NamedTuple):
    """The settings of `balance` with these names, as they are in force."""

    foot_damping: float
    load_damping: float
    trunk_damping: float
    search_speed: float
    hover: float
    shear_damping: float
    smoothing: float
    dcm_filter: float
    bias_lag: float  # [s] of the commanded CoM behind the estimate of its bias


@kernel
def gains_in_force(robot: Robot, reference: Reference) -> Gains:
    """Return the gains by `_LAWS`, where a back-off to k bounds each of p, s, s p and a p by k.

    The ankles' admittance comes in last. Swapped foot sensors then show in the loads, where the
    wiring check sees them, before they can tip the soles.
    """
    given, kept = robot.balance, 1.0 - reference.back_off
    p, s, a = _ratios(robot, reference)
    margin, rigid = min(s * p, kept), 1.0 - min(s, kept)
    force = margin**0.75
    return Gains(
        given.foot_damping * math.sqrt(min(a * p, kept)) * (1.0 - reference.trial) ** 2,
        given.load_damping * force,
        given.trunk_damping * margin**2,
        given.search_speed * max(force, 1.0 / _SLOWEST),
        given.hover * margin**0.125,
        given.shear_damping * rigid,
        given.smoothing * rigid**2,
        given.dcm_filter * min(math.sqrt(max(a, 1.0)) / min(p, kept), _SLOWEST),
        given.bias_time * _BIAS_LAG * rigid,
    )


@kernel
def _ratios(robot: Robot, reference: Reference) -> tuple[float, float, float]:
    """Return how the robot compares with the one that the gains suit.

    p is that one's lag over its own. s is its compliance over that one's for a leg, at most 1, and
    a the same for an ankle with its mount.
    """
    hardware, leg, servo = robot.hardware, robot.body.legs[LEFT], 1.0 - reference.stiffening
    lag = max(robot.balance.lead, _LEAST_LAG)
    hip, knee = servo / hardware.hip_servo + relative_flex(robot), servo / hardware.knee_servo
    mount = hardware.mount_compliance * leg.joints[KNEE + 2].stiffness
    return (
        lag / (lag + reference.delay),
        math.sqrt(min(hip, 1.0) * min(knee, 1.0)),
        servo / hardware.ankle_servo + mount,
    )


def sets_gains(key: str) -> bool:
    """Return whether the gains in force follow from that dotted key."""
    return key.startswith("hardware.") or key.removeprefix("balance.") in _LAWS


def explain_gains(robot: Robot) -> list[str]:
    """Return a line for each gain that follows from `robot.hardware`, with its law."""
    reference, hardware = Reference.zeros(), robot.hardware
    lag = hardware.delay + hardware.servo_lag + gains_in_force(robot, reference).smoothing
    reference.delay = max(lag - robot.balance.lead, 0.0)
    gains, (p, s, a) = gains_in_force(robot, reference), _ratios(robot, reference)
    return [
        f"the lag beyond balance.lead, which is predicted: {reference.delay:.3f} s",
        f"promptness p = {p:.2f}; compliance of a leg s = {s:.2f}, and of an ankle a = {a:.2f}",
        *(f"balance.{name} {law} = {getattr(gains, name):.2g}" for name, law in _LAWS.items()),
        f"gait.swing_acceleration, for these hips = {swing_acceleration(robot):.2g}",
    ]
