"""The residuals of faults in the control loop: its sensors, its nodes and its servos."""

import numpy as np

from balance_controller.sensing.health import LEFT_FOOT
from balance_controller.supervision.reasons import SENSORS
from biped_core.model.body import SIDES
from biped_walk.logs.report.causes import Explanation, Residual, only_side
from biped_walk.logs.report.motion import Motion
from biped_walk.logs.report.series import recent_integral, upper_edge
from biped_walk.logs.report.tracking import COMPLIANCE_WINDOW, LAG_WINDOW, Tracking, stated_lag

_COMMAND_TIMEOUT = 0.5  # [s]
_LIFTED = 0.125  # [of the weight] under which a foot is in the air
_STEPPING, _STEPPING_WINDOW = 0.1, 1.0  # [s] it steps if a foot is lifted this long in the window
_STALE = 0.6  # [of balance.plan_timeout] threshold on the plan's age
_LATE = 0.0175  # [s] threshold on the lag beyond the profile's
_SOFT = 3.5  # threshold on a joint's compliance over the profile's
_FIRMER = 3.0  # a joint this many times stiffer than the softest is not named with it
_PARTS = ("hip", "hip", "hip", "knee", "ankle", "ankle")


def dead_sensor(motion: Motion) -> Residual:
    """Return the age of the oldest reading."""
    time, dead_time = motion.time, motion.settings.series("safety.dead_time", motion.time)
    ages = motion.facts["ages"].copy()  # infinite until a sensor's first reading
    never = np.isinf(ages[-1])
    ages[np.isinf(ages)] = 0.0
    ages[:, never] = time[:, None]
    if motion.ticked.any():  # where the journal has a hole, silence may be the recorder's
        ages[~motion.ticked] = 0.0

    def explain(span: slice) -> Explanation:
        dead = np.flatnonzero((ages[span] > dead_time[span, None]).any(axis=0))
        side = only_side([SIDES[sensor - LEFT_FOOT] for sensor in dead if sensor >= LEFT_FOOT])
        names = " and the ".join(SENSORS[sensor] for sensor in dead)
        if len(dead) == len(SENSORS):
            names = "sensors all"
        return side, f"the {names} gave nothing usable for {ages[span].max():.2f} s"

    level = ages.max(axis=1) / dead_time
    return Residual("dead_sensor", "the age of a reading", time, level, explain, dead_time.max())


def no_commands(motion: Motion) -> Residual:
    """Return the time since the last command, if the robot was then stepping."""
    time, sent = motion.time, np.isfinite(motion.facts["targets"][:, 0])
    last = np.maximum.accumulate(np.where(sent, np.arange(len(time)), 0))  # its sample
    lifted = motion.loads.min(axis=1) < _LIFTED
    stepping = recent_integral(time, lifted, _STEPPING_WINDOW) > _STEPPING

    def explain(_: slice) -> Explanation:
        return None, "the joint commands stopped in mid-walk"

    level = (time - time[last]) * (stepping & sent)[last] / _COMMAND_TIMEOUT
    return Residual("no_commands", "the age of a command", time, level, explain, _COMMAND_TIMEOUT)


def late_plan(motion: Motion) -> Residual:
    """Return the age of the plan that is being played."""
    ages = motion.facts["plan_age"]
    limit = _STALE * motion.settings.series("balance.plan_timeout", motion.time)

    def explain(span: slice) -> Explanation:
        return None, f"no plan came for {1e3 * np.nanmax(ages[span]):.0f} ms"

    level = upper_edge(np.nan_to_num(ages)) / limit
    return Residual("late_plan", "the age of the plan", motion.time, level, explain, limit.max())


def delay(motion: Motion, tracking: Tracking) -> Residual:
    """Return the lag with which all joints follow their targets."""
    lead = stated_lag(motion, tracking.time)
    limit = lead + _LATE

    def explain(span: slice) -> Explanation:
        late = tracking.lag[span] >= limit[span]
        lag, expected = (1e3 * np.median(each[span][late]) for each in (tracking.lag, lead))
        return None, (
            f"the joints followed their targets {lag:.0f} ms late, "
            f"where the profile expects {expected:.0f} ms"
        )

    level = tracking.lag / limit
    return Residual("delay", "the joints' lag", tracking.time, level, explain, LAG_WINDOW)


def weak_servo(motion: Motion, tracking: Tracking) -> Residual:
    """Return the largest ratio of a joint's compliance to the profile's."""

    def explain(span: slice) -> Explanation:
        worst = tracking.compliance[span].max(axis=0)
        least = max(_SOFT, worst.max() / _FIRMER)
        weak = [joint for joint in np.argsort(-worst) if worst[joint] >= least]
        parts = " and ".join(sorted({_PARTS[joint % 6] for joint in weak}))
        names = ", ".join(motion.joint_names[joint] for joint in weak)
        return only_side({SIDES[joint // 6] for joint in weak}), (
            f"at the {parts}, {names} deflected under load up to {worst.max():.0f} times as far as "
            "servos.stiffness says"
        )

    level = tracking.compliance.max(axis=1) / _SOFT
    return Residual(
        "weak_servo", "a joint's compliance", tracking.time, level, explain, COMPLIANCE_WINDOW
    )
