"""Back the gains off while the feet's wrenches or the trunk oscillate, and do not die down.

They begin low, so that a stiff robot is found out before they are high enough to make it stamp.
"""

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
_LASTING = 0.3  # [s] that they must span, once the gains have risen
_STEP, _MOST = 0.4, 0.98  # [of what is left of them] and in all
_FIRST, _ONSET = 0.05, 0.06  # they begin at this share, which grows e-fold in this time [s]
_OFF_CENTRE = 0.3  # [of the sole's half-length] a CoM that needs the full gains from the start
_RECOVERY = 40.0  # [s] of swings, in which what is left grows e-fold, as the cause may be gone


class Oscillation(Record):
    """How one signal swings, in units of the least amplitude that counts."""

    fast: complex  # its two low-passes
    slow: complex
    peak: complex  # of their difference, in this half period
    sizes: Annotated[list[float], 2]  # of the two peaks before
    reversals: int  # in a row, less those that were dying down
    lasted: float  # [s] since the second of them
    quiet: float  # [s] since the last


class Shaking(Record):
    """Of the feet's load difference, each foot's moment, and the trunk's rate."""

    signals: Annotated[list[Oscillation], 4]
    shook: bool  # since feedback began, or the gains were last set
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
    if reference.dt == 0.0:
        _begin(robot, shaking, measurement, reference)
    reference.trial = max(reference.trial - reference.dt / robot.balance.settle_time, 0.0)
    lasting = _LASTING * (reference.trial == 0.0)
    found, scale = False, 1.0 / _DITHERED if shaking.dithered else 1.0
    for index in range(4):
        signal = shaking.signals[index]
        _count_reversals(signal, values[index] * scale, reference.dt)
        found |= signal.reversals >= _REVERSALS and signal.lasted - signal.quiet >= lasting
    most = _REVERSALS
    if found:
        reference.back_off += _STEP * (_MOST - reference.back_off)
        most, shaking.shook = _REVERSALS - 2, True
    elif not shaking.shook or max(feet[LEFT].phase, feet[RIGHT].phase) >= 0.0:
        time = _RECOVERY if shaking.shook else _ONSET
        regained = (1.0 - reference.back_off) * reference.dt / time
        reference.back_off = max(reference.back_off - regained, 0.0)
    if 0.0 < feet[LEFT].max_load < 1.0 or 0.0 < feet[RIGHT].max_load < 1.0:
        most = 0
    for signal in shaking.signals:
        signal.reversals = min(signal.reversals, most)


@kernel
def _begin(robot: Robot, shaking: Shaking, measurement: Measurement, reference: Reference) -> None:
    soles = vec(measurement.soles[LEFT].position) + vec(measurement.soles[RIGHT].position)
    off_centre = flat(vec(measurement.first_moment) * (1.0 / robot.body.mass) - soles * 0.5)
    centred = abs(off_centre) < _OFF_CENTRE * robot.body.sole_corner.real
    reference.back_off, shaking.shook = (1.0 - _FIRST) * centred, False
    reference.trial = 1.0 * centred


@kernel
def _count_reversals(signal: Oscillation, value: complex, dt: float) -> None:
    if dt == 0.0:
        signal.fast = signal.slow = value
    signal.fast += (value - signal.fast) * (dt / (_FAST + dt))
    signal.slow += (value - signal.slow) * (dt / (_SLOW + dt))
    swing, signal.quiet = signal.fast - signal.slow, signal.quiet + dt
    if signal.quiet > _HALF_PERIOD:
        signal.reversals, signal.peak = 0, 0j
        signal.sizes[0] = signal.sizes[1] = 0.0
    signal.lasted = signal.lasted + dt if signal.reversals > 1 else 0.0
    if abs(swing) < 1.0:
        return
    if dot(swing, signal.peak) > 0.0:
        signal.peak = swing if abs(swing) > abs(signal.peak) else signal.peak
        return
    dying = abs(signal.peak) < _DECAY * signal.sizes[1]
    signal.reversals = max(signal.reversals - 1, 1) if dying else signal.reversals + 1
    signal.sizes[0], signal.sizes[1] = abs(signal.peak), signal.sizes[0]
    signal.peak, signal.quiet = swing, 0.0
