"""The traces that each cause of a fall leaves in a bag.

Each sign has a level in time, which stays below 1 in a sound walk. Lengths and speeds are counted
in the robot's own: its leg's length L, and sqrt(g L).
"""

import cmath
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from balance_controller.faults import SENSORS
from biped_core.body import SIDES
from biped_core.record import Floats
from biped_core.spatial import GRAVITY
from biped_walk.report.motion import Motion
from biped_walk.report.series import Series, change, integral, running_median, spans, upper_edge
from biped_walk.report.tracking import LAG_WINDOW, SOFT_WINDOW, judge_tracking

_PUSH, _PUSH_WINDOW = 0.04, 0.2  # [of m sqrt(g L)] of impulse; [s]
_SLIP, _SLIP_WINDOW = 0.02, 0.3  # [of L] of way on ice; [s]
_TRIP, _TRIP_WINDOW = 0.0045, 0.1  # [of m sqrt(g L)] of impulse; [s]
_GRIP = 0.65  # shear over load: a floor that gives less is slippery, and a stub gives more
_SWINGING = 0.07  # [of sqrt(g L)] a foot's speed
_STANDING = 0.25  # [of the weight] on a foot
_SOFT = 3.5  # times the profile's give
_LATE = 0.0175  # [s] of lag beyond `balance.lead`
_STALE = 0.6  # [of balance.plan_timeout]
_BIAS_WINDOW, _DRIFT_WINDOW = 5.0, 1.5  # [s] over which the sensors' offsets are found
_PARTS = ("hip", "hip", "hip", "knee", "ankle", "ankle")
_FRESH = 0.02  # [s] a reading's greatest age, for physics to be done with it


@dataclass(frozen=True)
class Sign:
    """`explain` gives the side and what was seen, for a stretch of `time`."""

    cause: str
    signal: str
    time: Floats  # [s]
    level: Series
    explain: Callable[[slice], tuple[str | None, str]]
    hindsight: float = 0.0  # [s] by which its level may trail the event
    plain: float = 1.0  # the level from which it counts even if it did the balance no harm


def direction(vector: complex, yaw: float) -> str:
    """Return where a vector in odom points, for a robot with that heading [rad]."""
    quarter = round((cmath.phase(vector) - yaw) / (0.5 * math.pi)) % 4
    return ("forward", "left", "backward", "right")[quarter]


class Signs:
    """Iterates over the signs of one walk."""

    def __init__(self, motion: Motion, joint_names: tuple[str, ...], ticked: Series) -> None:
        """`ticked` says of each sample whether the balancer's journal has it."""
        self._motion, self._joint_names, self._ticked = motion, joint_names, ticked
        self._time, self._facts, self._robot = motion.time, motion.facts, motion.robot
        self._soles, self._mass = motion.facts["soles"], float(motion.robot.body.mass)
        self._length = float(motion.robot.body.legs[0].length)
        self._speed = math.sqrt(GRAVITY * self._length)
        self._tracking = judge_tracking(motion)

    def __iter__(self) -> Iterator[Sign]:
        yield from (self._dead_sensor(), self._no_commands(), self._late_plan(), self._delay())
        yield from (self._weak_servo(), self._push(), self._slip(), self._trip())

    def _dead_sensor(self) -> Sign:
        """A sensor's age. Where the journal has a hole, silence may be the recorder's."""
        time, ages = self._time, self._facts["ages"].copy()
        never = np.isinf(ages[-1])
        ages[np.isinf(ages)] = 0.0
        ages[:, never] = time[:, None]
        if self._ticked.any():
            ages[~self._ticked] = 0.0
        dead_time = self._robot.safety.dead_time

        def explain(span: slice) -> tuple[str | None, str]:
            dead = np.flatnonzero(ages[span].max(axis=0) > dead_time)
            feet = [SIDES[sensor - 2] for sensor in dead if sensor >= 2]
            names, age = " and the ".join(SENSORS[sensor] for sensor in dead), ages[span].max()
            names = "sensors all" if len(dead) == len(SENSORS) else names
            return feet[0] if len(
                feet
            ) == 1 else None, f"the {names} gave nothing new for {age:.2f} s"

        level = ages.max(axis=1) / dead_time
        return Sign("dead_sensor", "the age of a reading", time, level, explain, dead_time)

    def _no_commands(self) -> Sign:
        """The time since the last command, if one foot was then in the air."""
        time, sent = self._time, np.isfinite(self._facts["targets"][:, 0])
        last = np.maximum.accumulate(np.where(sent, np.arange(len(time)), 0))
        stepping = self._loads.min(axis=1) < 0.5 * _STANDING
        stepping = change(time, integral(time, stepping), 1.0) > 0.1
        level = (time - time[last]) * (stepping & sent)[last] / 0.5

        def explain(span: slice) -> tuple[None, str]:
            return (
                None,
                f"the joint commands stopped in mid-walk, at {time[last[span.start]]:.2f} s",
            )

        return Sign("no_commands", "the age of a command", time, level, explain, 0.5)

    def _late_plan(self) -> Sign:
        ages, limit = self._facts["plan_age"], _STALE * self._robot.balance.plan_timeout

        def explain(span: slice) -> tuple[None, str]:
            return None, f"no plan came for {1e3 * np.nanmax(ages[span]):.0f} ms"

        level = upper_edge(np.nan_to_num(ages)) / limit
        return Sign("late_plan", "the age of the plan", self._time, level, explain, limit)

    def _delay(self) -> Sign:
        (time, lag, _), lead = self._tracking, self._robot.balance.lead

        def explain(span: slice) -> tuple[None, str]:
            late = np.median(lag[span][lag[span] >= lead + _LATE])
            return None, (
                f"the joints followed their targets {1e3 * late:.0f} ms late, where balance.lead "
                f"expects {1e3 * lead:.0f} ms"
            )

        level = lag / (lead + _LATE)
        return Sign("delay", "the joints' lag", time, level, explain, LAG_WINDOW)

    def _weak_servo(self) -> Sign:
        time, _, softness = self._tracking

        def explain(span: slice) -> tuple[str | None, str]:
            worst = softness[span].max(axis=0)
            weak = [j for j in np.argsort(-worst) if worst[j] >= max(_SOFT, worst.max() / 3)]
            sides = {SIDES[joint // 6] for joint in weak}
            parts = " and ".join(sorted({_PARTS[joint % 6] for joint in weak}))
            return sides.pop() if len(sides) == 1 else None, (
                f"at the {parts}, {', '.join(self._joint_names[joint] for joint in weak)} gave way "
                f"under load up to {worst.max():.0f} times as far as servos.stiffness says"
            )

        level = softness.max(axis=1) / _SOFT
        return Sign("weak_servo", "a joint's give under load", time, level, explain, SOFT_WINDOW)

    def _push(self) -> Sign:
        """Momentum that did not come through the feet: m dv_com - integral(shear) dt.

        A sensor above the foot's own mass misses that mass's momentum, so it is fitted.
        """
        time, facts, soles = self._time, self._facts, self._soles
        mass = self._mass * np.clip(np.median(self._loads.sum(axis=1)), 0.7, 1.5)
        momentum = mass * (self._imu_velocity + np.nan_to_num(facts["com_velocity"]))
        missed = change(time, momentum - integral(time, soles["shear"].sum(axis=1)), _PUSH_WINDOW)
        feet = 2 * self._imu_velocity + np.nan_to_num(soles["velocity"]).sum(axis=1)
        feet = change(time, feet, _PUSH_WINDOW)
        guesses = np.linspace(0.0, 0.5 * self._robot.masses.foot_mass, 8)
        impulse = missed - feet * min(guesses, key=lambda m: np.abs(missed - m * feet).mean())
        heading = np.exp(1j * np.nan_to_num(facts["angles"][:, 2]))
        limit = _PUSH * self._mass * self._speed
        bias = running_median(time, impulse / heading * self._heard, _BIAS_WINDOW)
        impulse -= heading * bias * (np.abs(bias) < limit)

        def explain(span: slice) -> tuple[str, str]:
            first = time[span] < time[span.start] + _PUSH_WINDOW
            peak = impulse[span][np.abs(impulse[span][first]).argmax()]
            toward = direction(peak, facts["angles"][span.start, 2])
            words = f"to the {toward}" if toward in SIDES else toward
            return toward, f"about {abs(peak):.0f} N s {words} came, but not through the feet"

        level = np.abs(impulse) / limit * self._heard
        return Sign("push", "momentum from outside", time, level, explain, _PUSH_WINDOW, plain=2.0)

    def _slip(self) -> Sign:
        """The way of a loaded sole over the ground. It counts less the better the ground grips."""
        time, soles = self._time, self._soles
        slick = np.clip((_GRIP - np.abs(soles["shear"]) / soles["load"]) / (0.75 * _GRIP), 0.0, 1.0)
        sliding = self._sole_velocities * (self._loads > _STANDING)
        counted = (sliding * slick).T
        ways = np.abs([change(time, integral(time, each), _SLIP_WINDOW) for each in counted])

        def explain(span: slice) -> tuple[str, str]:
            side = int(ways[:, span.start].argmax())
            near = slice(*np.searchsorted(time, time[span.start] + _SLIP_WINDOW * np.r_[-1, 0.5]))
            sole, weights = soles[near, side], np.abs(counted[side, near]) ** 2
            grip = np.nansum(np.abs(sole["shear"]) * weights) / np.nansum(sole["load"] * weights)
            way = np.abs(integral(time[near], sliding[near, side])).max()
            return SIDES[side], (
                f"the {SIDES[side]} sole slid {100 * way:.1f} cm under load, at a friction of "
                f"{grip:.2f}"
            )

        level = ways.max(axis=0) / (_SLIP * self._length) * self._heard
        return Sign("slip", "a loaded sole's way", time, level, explain, _SLIP_WINDOW, plain=2.0)

    def _trip(self) -> Sign:
        """The impulse that stops a swinging foot, beyond what friction could."""
        time, blows = self._time, []
        for sole, velocity in zip(self._soles.T, self._sole_velocities.T, strict=True):
            before = np.interp(time - 0.03, time, velocity)
            way = before / np.maximum(np.abs(before), 1e-9)
            against = -(sole["shear"] * way.conj()).real - _GRIP * np.maximum(sole["load"], 0.0)
            stopped = (np.abs(before) > _SWINGING * self._speed) & (
                (velocity * way.conj()).real < 0.8 * np.abs(before)
            )
            blows.append(
                change(time, integral(time, np.maximum(against, 0) * stopped), _TRIP_WINDOW)
            )

        def explain(span: slice) -> tuple[str, str]:
            side = int(blows[1][span.start] > blows[0][span.start])
            near = slice(*np.searchsorted(time, time[span.start] + _TRIP_WINDOW * np.r_[-0.5, 0.5]))
            force = np.nanmax(np.abs(self._soles["shear"][near, side]))
            return SIDES[
                side
            ], f"the swinging {SIDES[side]} foot ran into something, with {force:.0f} N"

        level = np.max(blows, axis=0) / (_TRIP * self._mass * self._speed) * self._heard
        return Sign(
            "trip", "a blow to a swinging foot", time, level, explain, _TRIP_WINDOW, plain=2.0
        )

    @cached_property
    def _loads(self) -> Series:
        """[of the weight] on each sole."""
        return np.maximum(np.nan_to_num(self._soles["load"]), 0.0) / (self._mass * GRAVITY)

    @cached_property
    def _heard(self) -> Series:
        """Whether every sensor has worked for a while, and will."""
        time, heard = self._time, np.ones(len(self._time), bool)
        for span in spans(time, ~(self._facts["ages"].max(axis=1) < _FRESH), _DRIFT_WINDOW):
            around = time[span.start] - 0.2, time[span.stop - 1] + 0.5 * _DRIFT_WINDOW
            heard[slice(*np.searchsorted(time, around))] = False
        return heard

    @cached_property
    def _imu_velocity(self) -> Series:
        """[m/s] in odom, but for a drift."""
        return integral(self._time, self._facts["support"][:, :2] @ (1, 1j)).astype(np.complex64)

    @cached_property
    def _sole_velocities(self) -> Series:
        """[m/s] in odom. The IMU's drift is what the loaded soles seem to do most of the time."""
        velocities = self._imu_velocity[:, None] + np.nan_to_num(self._soles["velocity"])
        loaded = velocities[np.arange(len(velocities)), self._loads.argmax(axis=1)]
        if (standing := self._loads.max(axis=1) > _STANDING).any():
            loaded = np.interp(self._time, self._time[standing], loaded[standing])
        velocities -= running_median(self._time, loaded, _DRIFT_WINDOW)[:, None]
        return velocities
