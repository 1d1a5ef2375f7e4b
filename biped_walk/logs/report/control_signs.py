"""The signs of trouble in the control loop: its sensors, its nodes and its servos."""

import numpy as np

from balance_controller.sensing.health import LEFT_FOOT
from balance_controller.supervision.reasons import SENSORS
from biped_core.model.body import SIDES
from biped_walk.logs.report.motion import Motion
from biped_walk.logs.report.series import recent_integral, upper_edge
from biped_walk.logs.report.sign import Explanation, Sign, only_side
from biped_walk.logs.report.tracking import LAG_WINDOW, SOFT_WINDOW, Tracking

_SILENCE = 0.5  # [s] without a command
_LIFTED = 0.125  # [of the weight] under which a foot is in the air
_STEPPING, _STEPPING_WINDOW = 0.1, 1.0  # [s] with a foot in the air; [s] in which
_STALE = 0.6  # [of balance.plan_timeout]
_LATE = 0.0175  # [s] of lag beyond `balance.lead`
_SOFT = 3.5  # times the profile's give
_FIRMER = 3.0  # times than the softest joint, from which another is not named with it
_PARTS = ("hip", "hip", "hip", "knee", "ankle", "ankle")


def dead_sensor(motion: Motion) -> Sign:
    """Return the age of the oldest reading."""
    time, dead_time = motion.time, motion.robot.safety.dead_time
    ages = motion.facts["ages"].copy()  # infinite until a sensor has been heard
    never = np.isinf(ages[-1])
    ages[np.isinf(ages)] = 0.0
    ages[:, never] = time[:, None]
    if motion.ticked.any():  # where the journal has a hole, silence may be the recorder's
        ages[~motion.ticked] = 0.0

    def explain(span: slice) -> Explanation:
        dead = np.flatnonzero(ages[span].max(axis=0) > dead_time)
        side = only_side([SIDES[sensor - LEFT_FOOT] for sensor in dead if sensor >= LEFT_FOOT])
        names = " and the ".join(SENSORS[sensor] for sensor in dead)
        if len(dead) == len(SENSORS):
            names = "sensors all"
        return side, f"the {names} gave nothing usable for {ages[span].max():.2f} s"

    level = ages.max(axis=1) / dead_time
    return Sign("dead_sensor", "the age of a reading", time, level, explain, dead_time)


def no_commands(motion: Motion) -> Sign:
    """Return the time since the last command, if the robot was then stepping."""
    time, sent = motion.time, np.isfinite(motion.facts["targets"][:, 0])
    last = np.maximum.accumulate(np.where(sent, np.arange(len(time)), 0))  # its sample
    lifted = motion.loads.min(axis=1) < _LIFTED
    stepping = recent_integral(time, lifted, _STEPPING_WINDOW) > _STEPPING

    def explain(_: slice) -> Explanation:
        return None, "the joint commands stopped in mid-walk"

    level = (time - time[last]) * (stepping & sent)[last] / _SILENCE
    return Sign("no_commands", "the age of a command", time, level, explain, _SILENCE)


def late_plan(motion: Motion) -> Sign:
    """Return the age of the plan that is being played."""
    ages, limit = motion.facts["plan_age"], _STALE * motion.robot.balance.plan_timeout

    def explain(span: slice) -> Explanation:
        return None, f"no plan came for {1e3 * np.nanmax(ages[span]):.0f} ms"

    level = upper_edge(np.nan_to_num(ages)) / limit
    return Sign("late_plan", "the age of the plan", motion.time, level, explain, limit)


def delay(motion: Motion, tracking: Tracking) -> Sign:
    """Return the lag with which all joints follow their targets."""
    lead = motion.robot.balance.lead
    limit = lead + _LATE

    def explain(span: slice) -> Explanation:
        lags = tracking.lag[span]
        return None, (
            f"the joints followed their targets {1e3 * np.median(lags[lags >= limit]):.0f} ms "
            f"late, where balance.lead expects {1e3 * lead:.0f} ms"
        )

    level = tracking.lag / limit
    return Sign("delay", "the joints' lag", tracking.time, level, explain, LAG_WINDOW)


def weak_servo(motion: Motion, tracking: Tracking) -> Sign:
    """Return how far the softest joint gives way under its load."""

    def explain(span: slice) -> Explanation:
        worst = tracking.softness[span].max(axis=0)
        least = max(_SOFT, worst.max() / _FIRMER)
        weak = [joint for joint in np.argsort(-worst) if worst[joint] >= least]
        parts = " and ".join(sorted({_PARTS[joint % 6] for joint in weak}))
        names = ", ".join(motion.joint_names[joint] for joint in weak)
        return only_side({SIDES[joint // 6] for joint in weak}), (
            f"at the {parts}, {names} gave way under load up to {worst.max():.0f} times as far as "
            "servos.stiffness says"
        )

    level = tracking.softness.max(axis=1) / _SOFT
    return Sign(
        "weak_servo", "a joint's give under load", tracking.time, level, explain, SOFT_WINDOW
    )
