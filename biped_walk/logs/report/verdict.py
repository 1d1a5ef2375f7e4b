"""Did the robot fall or fault, and why?

Once it has lost its balance a robot slips, stumbles and strains its servos, whatever the cause. So
the root cause is the earliest residual that crosses its threshold before that.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from biped_walk.logs.report import disturbances, loop_faults
from biped_walk.logs.report.causes import CAUSES, Residual, direction, in_words
from biped_walk.logs.report.motion import Motion
from biped_walk.logs.report.series import recent_integral, spans
from biped_walk.logs.report.tracking import fit_tracking

# The balance counts as lost while any of these three holds:
_TILTED = 0.12  # [rad] the trunk tilts by more
_OFF_PLAN = 0.07  # [of the leg's length] the DCM's tracking error is larger
_LIGHT, _AIRBORNE = 0.1, 0.025  # the feet bear less [of the weight] for this long [s]
_FLYING = 0.6  # [of the weight] the last is ignored while the planned load is lower
_RECOVERY = 1.0  # [s] without any of them end a loss of balance
_LOOK_BACK = 1.5  # [s] before a loss of balance, in which its cause is looked for
_FALLING = 0.6  # [of balance.fall_tilt] a bag that ends with more tilt ends in a fall
_DOWN = 0.62  # [of its standing height] a CoM this low over the lower sole has fallen
_TOPPLING = 0.2  # [s] before the fall, the heading is read that gives its direction
_ONSET_LEVEL = 0.5  # a disturbance is dated from when its residual was last below this
_TIE = 0.05  # [s] a residual that crosses this soon after the loss may still be its cause
_PHYSICAL = ("weak_servo", "push", "slip", "trip")  # a fall brings these about by itself


class Detection(NamedTuple):
    """A stretch of time [s] in which a residual was over its threshold."""

    cause: str
    start: float
    end: float
    side: str | None
    signal: str
    evidence: str


class BalanceLoss(NamedTuple):
    """A stretch of time [s] off balance, and the signal that showed it first."""

    start: float
    end: float
    signal: str


@dataclass(frozen=True)
class Verdict:
    """What the report opens with."""

    fell: bool
    fault: str | None  # the controller's reason for the first one
    time: float | None  # [s] of the fall, or else of the fault
    side: str | None  # toward which it fell, or else that of the cause
    root_cause: Detection | None  # None in a clean walk
    detections: list[Detection]  # in order of time, without the effects of a loss of balance

    residuals: list[Residual]  # one for each cause

    @property
    def headline(self) -> str:
        """What happened."""
        if self.fell:
            return f"The robot fell {in_words(self.side)} at {self.time:.2f} s."
        if self.fault is not None:
            return f"The robot did not fall, but had a fault at {self.time:.2f} s."
        return (
            "No fall and no fault." if self.root_cause else "No fall, no fault, nothing to blame."
        )

    def __str__(self) -> str:
        if not (root_cause := self.root_cause):
            return self.headline
        lead = "Likely cause" if self.time is not None else "Detected"
        title = CAUSES[root_cause.cause].title
        return (
            f"{self.headline} {lead}: {title}. At {root_cause.start:.2f} s, {root_cause.evidence}."
        )


def judge(motion: Motion) -> Verdict:
    """Return the verdict."""
    faults = [(time, state.reason) for time, state in motion.states if state.name == "fault"]
    fault_time, fault = None, None
    if faults:  # the controller appends to a fault's reason, so take its longest form
        fault_time, first = faults[0]
        fault = max((reason for _, reason in faults if reason.startswith(first)), key=len)
    fall, toward = _fall(motion)
    if fall is None:  # with a dead IMU, only the controller may have noticed
        fall = next((time for time, reason in faults if "the robot fell" in reason), None)

    residuals, losses = _residuals(motion), _balance_losses(motion)
    detections = [each for residual in residuals for each in _detections(residual, losses, fall)]
    detections.sort(key=lambda detection: detection.start)
    fell, time = fall is not None, fault_time if fall is None else fall
    cause = next(iter(detections), None) if time is None else _root_cause(time, losses, detections)
    side = toward if fell else cause.side if cause else None
    return Verdict(fell, fault, time, side, cause, detections, residuals)


def _residuals(motion: Motion) -> list[Residual]:
    """Return one for each cause. Of two that begin together, the one listed first is blamed."""
    tracking, contact = fit_tracking(motion), disturbances.Contact(motion)
    return [
        loop_faults.dead_sensor(motion),
        loop_faults.no_commands(motion),
        loop_faults.late_plan(motion),
        loop_faults.delay(motion, tracking),
        loop_faults.weak_servo(motion, tracking),
        disturbances.push(motion, contact),
        disturbances.slip(motion, contact),
        disturbances.trip(motion, contact),
    ]


def _fall(motion: Motion) -> tuple[float | None, str]:
    """Return when a robot that had been upright was down, and in which direction."""
    facts, robot = motion.facts, motion.robot
    tilt, limit = np.abs(facts["lean"]), motion.settings.series("balance.fall_tilt", motion.time)
    height = facts["com"][:, 2] - facts["soles"]["z"].min(axis=1)
    feet = 2.0 * robot.masses.foot_mass * robot.masses.foot_height
    standing = (robot.masses.pendulum_mass * robot.masses.height + feet) / robot.body.mass
    down = (tilt > limit) | (height < _DOWN * standing)
    down[-1] |= tilt[-1] > _FALLING * limit[-1]
    upright = (tilt < _FALLING * limit) & (height > _DOWN * standing)
    down &= np.maximum.accumulate(upright)  # it has been so before
    if not down.any():
        return None, "down"
    at = int(down.argmax())
    yaw = motion.yaw[np.searchsorted(motion.time, motion.time[at] - _TOPPLING)]
    toward = direction(facts["lean"][at], np.nan_to_num(yaw)) if tilt[at] > _TILTED else "down"
    return float(motion.time[at]), toward


def _balance_losses(motion: Motion) -> list[BalanceLoss]:
    facts, time = motion.facts, motion.time
    light = facts["soles"]["load"].sum(axis=1) < _LIGHT * motion.weight
    light &= ~(facts["planned_load"] < _FLYING)  # which also holds where no plan is known
    off_plan = np.abs(facts["dcm"] - facts["planned_dcm"]) / motion.leg_length
    signals = {
        "the trunk's tilt": np.abs(facts["lean"]) > _TILTED,
        "the DCM's distance from its plan": off_plan > _OFF_PLAN,
        "the load on the feet": recent_integral(time, light, 2 * _AIRBORNE) > _AIRBORNE,
    }
    return [
        BalanceLoss(
            float(time[span.start]),
            float(time[span.stop - 1]),
            next(name for name, wrong in signals.items() if wrong[span.start]),
        )
        for span in spans(time, np.any(list(signals.values()), axis=0), _RECOVERY)
    ]


def _detections(
    residual: Residual, losses: list[BalanceLoss], fall: float | None
) -> list[Detection]:
    """Return the stretches in which it is 1 or more, unless a loss of balance caused them."""
    detections = []
    for span in spans(residual.time, residual.level >= 1.0, _RECOVERY):
        start, end = _onset(residual, span.start), float(residual.time[span.stop - 1])
        if fall is not None and start > fall:
            continue
        if residual.cause in _PHYSICAL:
            follows = any(each.start < start - _TIE < each.end + _RECOVERY / 2 for each in losses)
            harms = any(each.start < end + _RECOVERY and each.end > start for each in losses)
            if follows or not (harms or residual.level[span].max() >= residual.severe):
                continue
        side, evidence = residual.explain(span)
        detections.append(Detection(residual.cause, start, end, side, residual.signal, evidence))
    return detections


def _onset(residual: Residual, seen: int) -> float:
    """Return when [s] the event began that brought the level to 1 at that index."""
    earliest = float(residual.time[seen]) - residual.latency
    if residual.cause in _PHYSICAL:
        before = slice(np.searchsorted(residual.time, earliest), seen)
        calm = residual.time[before][residual.level[before] < _ONSET_LEVEL]
        if len(calm):
            return float(calm[-1])
    return max(earliest, 0.0)


def _root_cause(time: float, losses: list[BalanceLoss], detections: list[Detection]) -> Detection:
    """Return the first detection that leads up to a fall or a fault at `time` [s]."""
    loss = next((each for each in losses if each.start <= time <= each.end + _RECOVERY), None)
    onset = loss.start if loss else time
    for detection in detections:
        if detection.start <= time and detection.end >= onset - _LOOK_BACK:
            return detection
    signal = loss.signal if loss else "the controller's own fault"
    return Detection("unknown", onset, time, None, signal, f"{signal} was the first symptom")
