"""Did the robot fall or fault, and why?

Once it has lost its balance a robot slips, stumbles and strains its servos, whatever the cause. So
only a sign that comes before that is blamed, and of several the earliest.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from biped_walk.logs.report.causes import CAUSES
from biped_walk.logs.report.motion import Motion
from biped_walk.logs.report.series import recent_integral, spans
from biped_walk.logs.report.sign import Sign, direction, in_words

_TILTED = 0.12  # [rad] of the trunk, from which the balance is being lost
_OFF_PLAN = 0.07  # [of the leg's length] of the DCM, likewise
_LIGHT, _AIRBORNE = 0.1, 0.025  # [of the weight] on both feet, for that long [s], likewise
_FLYING = 0.6  # [of the weight] planned, under which a flight is near and light feet are no sign
_RECOVERY = 1.0  # [s] of calm that end such a spell
_MEMORY = 1.5  # [s] before one, in which its cause is looked for
_GOING = 0.6  # [of balance.fall_tilt] at a bag's very end, which is a fall too
_DOWN = 0.62  # [of its standing height] of the CoM over the lower sole
_TOPPLING = 0.2  # [s] before it is down, when its heading can still be trusted
_CALM = 0.5  # of a level, from which its rise is dated
_TIE = 0.05  # [s] after the start of a spell, in which a sign may still be its cause
_PHYSICAL = ("weak_servo", "push", "slip", "trip")  # a fall brings these about by itself


class Finding(NamedTuple):
    """A stretch of time [s] in which a sign showed."""

    cause: str
    start: float
    end: float
    side: str | None
    signal: str
    evidence: str


class Spell(NamedTuple):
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
    culprit: Finding | None  # None in a clean walk
    findings: list[Finding]  # in the order of time, without those that only followed from others

    @property
    def headline(self) -> str:
        """What happened."""
        if self.fell:
            return f"The robot fell {in_words(self.side)} at {self.time:.2f} s."
        if self.fault is not None:
            return f"The robot did not fall, but had a fault at {self.time:.2f} s."
        return "No fall and no fault." if self.culprit else "No fall, no fault, nothing to blame."

    def __str__(self) -> str:
        if not (culprit := self.culprit):
            return self.headline
        lead = "Likely cause" if self.time is not None else "But it met with"
        title = CAUSES[culprit.cause].title
        return f"{self.headline} {lead}: {title}. At {culprit.start:.2f} s, {culprit.evidence}."


def judge(motion: Motion, signs: list[Sign]) -> Verdict:
    """Return the verdict."""
    faults = [(time, state.reason) for time, state in motion.states if state.name == "fault"]
    fault_time, fault = None, None
    if faults:
        fault_time, first = faults[0]
        fault = max(
            (reason for _, reason in faults if reason.startswith(first)), key=len
        )  # it grows
    fall, toward = _fall(motion)
    if fall is None:  # with a dead IMU, only the controller may have noticed
        fall = next((time for time, reason in faults if "the robot fell" in reason), None)

    spells = _spells(motion)
    findings = [each for sign in signs for each in _findings(sign, spells, fall)]
    findings.sort(key=lambda finding: finding.start)
    if fall is not None:
        return Verdict(True, fault, fall, toward, _culprit(fall, spells, findings), findings)
    if fault_time is None:
        culprit = findings[0] if findings else None
    else:
        culprit = _culprit(fault_time, spells, findings)
    return Verdict(False, fault, fault_time, culprit.side if culprit else None, culprit, findings)


def _fall(motion: Motion) -> tuple[float | None, str]:
    """Return when a robot that had been upright was down, and in which direction."""
    facts, robot = motion.facts, motion.robot
    tilt, limit = np.abs(facts["lean"]), robot.balance.fall_tilt
    height = facts["com"][:, 2] - facts["soles"]["z"].min(axis=1)
    feet = 2.0 * robot.masses.foot_mass * robot.masses.foot_height
    standing = (robot.masses.pendulum_mass * robot.masses.height + feet) / robot.body.mass
    down = (tilt > limit) | (height < _DOWN * standing)
    down[-1] |= tilt[-1] > _GOING * limit
    upright = (tilt < _GOING * limit) & (height > _DOWN * standing)
    down &= np.maximum.accumulate(upright)  # it has been so before
    if not down.any():
        return None, "down"
    at = int(down.argmax())
    yaw = motion.yaw[np.searchsorted(motion.time, motion.time[at] - _TOPPLING)]
    toward = direction(facts["lean"][at], np.nan_to_num(yaw)) if tilt[at] > _TILTED else "down"
    return float(motion.time[at]), toward


def _spells(motion: Motion) -> list[Spell]:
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
        Spell(
            float(time[span.start]),
            float(time[span.stop - 1]),
            next(name for name, wrong in signals.items() if wrong[span.start]),
        )
        for span in spans(time, np.any(list(signals.values()), axis=0), _RECOVERY)
    ]


def _findings(sign: Sign, spells: list[Spell], fall: float | None) -> list[Finding]:
    """Return the stretches in which a sign shows, unless they only followed from something else."""
    findings = []
    for span in spans(sign.time, sign.level >= 1.0, _RECOVERY):
        start, end = _onset(sign, span.start), float(sign.time[span.stop - 1])
        if fall is not None and start > fall:
            continue
        if sign.cause in _PHYSICAL:
            follows = any(each.start < start - _TIE < each.end + _RECOVERY / 2 for each in spells)
            harms = any(each.start < end + _RECOVERY and each.end > start for each in spells)
            if follows or not (harms or sign.level[span].max() >= sign.plain):
                continue
        side, evidence = sign.explain(span)
        findings.append(Finding(sign.cause, start, end, side, sign.signal, evidence))
    return findings


def _onset(sign: Sign, seen: int) -> float:
    """Return when [s] the event began that brought the level to 1 at that index."""
    earliest = float(sign.time[seen]) - sign.hindsight
    if sign.cause in _PHYSICAL:
        before = slice(np.searchsorted(sign.time, earliest), seen)
        calm = sign.time[before][sign.level[before] < _CALM]
        if len(calm):
            return float(calm[-1])
    return max(earliest, 0.0)


def _culprit(time: float, spells: list[Spell], findings: list[Finding]) -> Finding:
    """Return the first finding that leads up to a fall or a fault at `time` [s]."""
    spell = next((each for each in spells if each.start <= time <= each.end + _RECOVERY), None)
    onset = spell.start if spell else time
    for finding in findings:
        if finding.start <= time and finding.end >= onset - _MEMORY:
            return finding
    signal = spell.signal if spell else "the controller's own fault"
    return Finding("unknown", onset, time, None, signal, f"{signal} was the first sign")
