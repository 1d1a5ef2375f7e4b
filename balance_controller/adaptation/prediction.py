"""A Smith predictor for the joints' lag beyond `balance.lead`, which is `Reference.delay`.

The planner and the commands run on the clock's time. A sample shows what was due `delay` earlier.
So it is compared with the setpoint of then, and its DCM is carried forward over the ZMPs since.
"""

from typing import Annotated, Any

from balance_controller.interfaces import BodyCommand, PerJoint, Reference
from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.spatial import flat, vec
from biped_core.messages.plan import dcm_at
from biped_core.messages.setpoint import Setpoint, evaluate_plan, pivot_of
from biped_core.model.robot import Robot

LONGEST_DELAY = 0.14  # [s]

_SPACING = 0.0009  # [s] least time between two entries, however fast the samples come
_LENGTH = int(LONGEST_DELAY / _SPACING) + 1


class Entry(Record):
    """What was due in one tick."""

    setpoint: Setpoint
    targets: PerJoint  # [rad] sent before it
    zmp_offset: complex  # [m] desired ZMP minus the planned one, as far as the soles allowed


class History(Record):
    """A ring of the latest ticks."""

    entries: Annotated[list[Entry], _LENGTH]
    count: int  # written since feedback began
    due: Setpoint  # the plan at the clock's time
    targets: PerJoint  # [rad] sent before `Reference.now`
    dcm_advance: complex  # [m] its DCM minus that of `Reference.now`


@kernel
def evaluate_reference(
    robot: Robot, history: History, sent: Any, now: float, dt: float, reference: Reference
) -> None:
    """Set `reference` for the clock's time `now` [s], which has advanced by `dt` [s] or more.

    `sent` [rad] are the last targets.
    """
    plan, covered = reference.plan, history.due.time + dt
    evaluate_plan(robot, plan, now, history.due)
    evaluate_plan(robot, plan, now + robot.balance.lead, reference.ahead)
    _look_back(robot, history, sent, reference)
    reference.dt, reference.dcm_skip = dt, 0j
    if now > covered + 1e-9:
        reference.dcm_skip = history.due.dcm - dcm_at(plan, robot.masses.omega, covered)


@kernel
def _look_back(robot: Robot, history: History, sent: Any, reference: Reference) -> None:
    """Set `now`, and the terms that predict from it to the present.

    They solve dcm' = omega (dcm - pivot), with each tick's planned pivot and its ZMP's offset.
    """
    due, mu = history.due, robot.body.mass / robot.masses.pendulum_mass
    then, targets, growth, drift = due, sent[:], 1.0, 0j
    newest = past = history.entries[(history.count - 1) % _LENGTH].zmp_offset
    for age in range(min(history.count, _LENGTH)):
        entry = history.entries[(history.count - 1 - age) % _LENGTH]
        if due.time - 0.5 * (entry.setpoint.time + then.time) >= reference.delay:
            break
        pivot = 0.5 * (pivot_of(robot, entry.setpoint) + pivot_of(robot, then))
        step = robot.masses.omega * (then.time - entry.setpoint.time)
        step += 0.5 * step * step  # e^step - 1
        drift -= growth * step * (pivot + mu * entry.zmp_offset)
        then, targets, past = entry.setpoint, entry.targets[:], entry.zmp_offset
        growth *= 1.0 + step
    for joint in range(12):
        history.targets[joint] = targets[joint]
    reference.now, reference.zmp_pending = then, newest - past
    history.dcm_advance = due.dcm - then.dcm
    reference.dcm_growth, reference.dcm_drift = growth - 1.0, growth * then.dcm + drift - due.dcm


@kernel
def predicted_error(reference: Reference, dcm: complex) -> complex:
    """Return the error [m] that the measured `dcm` [m] will have once the delay has passed."""
    return (dcm - reference.now.dcm) * (1.0 + reference.dcm_growth) + reference.dcm_drift


@kernel
def predicted_dcm(history: History, reference: Reference, dcm: complex) -> complex:
    """Return where the measured `dcm` [m] will be by then, which is at the planner's time."""
    change = (dcm - reference.now.dcm) * reference.dcm_growth + reference.dcm_drift
    return dcm + (history.dcm_advance + change)


@kernel
def awaits_touchdown(history: History, reference: Reference, side: int) -> bool:
    """Return whether that foot has been told to land, but no sample can show it yet."""
    return history.due.feet[side].phase < 0.0 <= reference.now.feet[side].phase


@kernel
def remember(history: History, sent: Any, reference: Reference, body: BodyCommand) -> None:
    """Add this tick, with the targets `sent` before it and the ZMP that `body` asks for."""
    last = history.entries[(history.count - 1) % _LENGTH]
    if history.count and history.due.time < last.setpoint.time + _SPACING:
        return
    entry, offset = history.entries[history.count % _LENGTH], -reference.ahead.zmp
    for side in range(2):
        wrench = body.soles[side].wrench
        offset += (flat(vec(reference.ahead.feet[side].position)) + wrench.cop) * wrench.share
    entry.setpoint, entry.zmp_offset = history.due, offset
    for joint in range(12):
        entry.targets[joint] = sent[joint]
    history.count += 1
