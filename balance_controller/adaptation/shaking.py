"""Back the gains off while the feet's wrenches or the trunk oscillate, and do not die down."""

from typing import Annotated

from balance_controller.interfaces import Measurement, Reference
from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import dot
from biped_core.geometry.spatial import GRAVITY, flat, vec
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot

_FAST, _SLOW = 0.003, 0.03  # [s] the band, between a sensor's noise and the walk itself
_HALF_PERIOD = 0.18  # [s] the longest of an oscillation that counts
_DECAY = 0.7  # a peak under this share of the one a period before is dying down
_DITHERED = 5.0  # times the least amplitude, from which it counts while a calibration dithers
_REVERSALS = 6  # in a row, at which the gains back off; and again after each further period
_STEP, _MOST = 0.4, 0.98  # [of what is left of them] and in all
_RECOVERY = 40.0  # [s] of swings, in which what is left grows e-fold, as the cause may be gone


class Oscillation(Record):
    """How one signal swings, in units of the least amplitude that counts."""

    fast: complex  # its two low-passes
    slow: complex
    peak: complex  # of their difference, in this half period
    sizes: Annotated[list[float], 2]  # of the two peaks before
    reversals: int  # in a row, less those that were dying down
    quiet: float  # [s] since the last


class Shaking(Record):
    """Of the feet's load difference, each foot's moment, and the trunk's rate."""

    signals: Annotated[list[Oscillation], 4]
    dithered: bool  # a calibration shakes the ankles on purpose


@kernel
def watch_shaking(
    robot: Robot, shaking: Shaking, measurement: Measurement, reference: Reference
) -> None:
    """Take in a sample, and update `reference.back_off`. A touchdown rings, so it counts anew."""
    left, right, feet = measurement.soles[LEFT], measurement.soles[RIGHT], reference.now.feet
    force = robot.balance.shake_load * robot.body.mass * GRAVITY
    values = (
        complex(left.load - right.load, 0.0) * (0.5 / force),
        left.cop_moment * (1.0 / (force * robot.body.sole_corner.real)),
        right.cop_moment * (1.0 / (force * robot.body.sole_corner.real)),
        flat(vec(measurement.angular_velocity)) * (1.0 / robot.balance.shake_rate),
    )
    most, scale = 0, 1.0 / _DITHERED if shaking.dithered else 1.0
    for index in range(4):
        _count_reversals(shaking.signals[index], values[index] * scale, reference.dt)
        most = max(most, shaking.signals[index].reversals)
    if most >= _REVERSALS:
        reference.back_off += _STEP * (_MOST - reference.back_off)
        most = _REVERSALS - 2
    elif max(feet[LEFT].phase, feet[RIGHT].phase) >= 0.0:
        regained = (1.0 - reference.back_off) * reference.dt / _RECOVERY
        reference.back_off = max(reference.back_off - regained, 0.0)
    if 0.0 < feet[LEFT].max_load < 1.0 or 0.0 < feet[RIGHT].max_load < 1.0:
        most = 0
    for signal in shaking.signals:
        signal.reversals = min(signal.reversals, most)


@kernel
def _count_reversals(signal: Oscillation, value: complex, dt: float) -> None:
    if dt == 0.0:
        signal.fast = signal.slow = value
    signal.fast += (value - signal.fast) * (dt / (_FAST + dt))
    signal.slow += (value - signal.slow) * (dt / (_SLOW + dt))
    swing, signal.quiet = signal.fast - signal.slow, signal.quiet + dt
    if signal.quiet > _HALF_PERIOD:
        signal.reversals, signal.peak = 0, 0j
    if abs(swing) < 1.0:
        return
    if dot(swing, signal.peak) > 0.0:
        signal.peak = swing if abs(swing) > abs(signal.peak) else signal.peak
        return
    dying = abs(signal.peak) < _DECAY * signal.sizes[1]
    signal.reversals = max(signal.reversals - 1, 1) if dying else signal.reversals + 1
    signal.sizes[0], signal.sizes[1] = abs(signal.peak), signal.sizes[0]
    signal.peak, signal.quiet = swing, 0.0
