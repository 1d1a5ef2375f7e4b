"""When the balancer takes a change of settings, and how it gets there without a jump."""

import math
from typing import Any

from balance_controller.supervision.plan_feed import PlanFeed
from balance_controller.supervision.targets import ease, rise_time
from biped_core.errors import CommandError
from biped_core.model.robot import Robot
from biped_core.model.tuning import (
    BLEND_TIME,
    Change,
    Tuning,
    is_mounting,
    is_stance,
    not_in_motion,
)
from biped_core.profile.changes import Changes
from biped_core.profile.gamepad import BUTTON_KEYS, STICK_KEYS
from biped_core.profile.schema import Plugins, Profile, value_of

_NUDGE = 0.05  # [m, rad] by which a mounting may change at a time under feedback
_CONTROLS = {f"gamepad.{key}" for key in ("layout", *STICK_KEYS, *BUTTON_KEYS)}


class Tuner(Tuning):
    """The balancer's `Tuning`.

    If the gait planner has to begin anew, the balancer plays a standstill for as long as the blend
    lasts, whose height goes over to that of the new stance. No step is taken meanwhile.
    """

    def __init__(self, profile: Profile, robot: Robot, feed: PlanFeed) -> None:
        super().__init__(profile, robot)
        self.busy = False  # `advance` has work to do
        self.holding = False  # that standstill is being played
        self._feed = feed
        self._heights = 0.0, 0.0  # [m] of the pendulum, at its start and its end
        self._held = self._hold_time = 0.0  # [s]

    def check(self, news: Changes, anew: list[str], balancing: bool, moving: bool) -> None:
        """Raise `CommandError` unless those settings can change now.

        Args:
            news: The new values.
            anew: The keys among them with which the gait planner has to begin anew.
            balancing: Feedback is on.
            moving: The legs move, or are asked to.
        """
        for key, value in news.items():
            if is_stance(key) and self.profile.plugins != Plugins():
                raise CommandError(
                    f"{key} is refused: the balancer's plug-ins read the stance only at the "
                    "start; change it in the profile, and load that"
                )
            if balancing and (why := self._why_not_under_feedback(key, value)):
                raise CommandError(
                    f"{key} is refused while the robot balances: {why}; set it before the robot "
                    "is enabled, or in the profile"
                )
            if moving and (why := _why_not_in_motion(key)):
                raise not_in_motion(key, why)
        if moving and anew:
            raise not_in_motion(anew[0], "the gait generator is made from it")

    def take(self, change: Change, anew: bool, balancing: bool) -> None:
        """Begin a change. Without feedback nothing can jump, so it is made at once."""
        duration = BLEND_TIME * balancing
        if anew and balancing and change.news:
            angles = change.robot.stance_angles, self.robot.stance_angles
            duration = max(duration, rise_time(change.robot, *angles))
            self._feed.stand()
            self._heights = float(self._feed.plan.height), self._feed.standing_height(change.robot)
            self.holding, self._held, self._hold_time = True, 0.0, duration
        self.begin(change, duration)
        self.busy = self.blend.active or self.holding

    def advance(self, dt: float) -> None:
        """Let `dt` [s] pass."""
        self.blend.advance(dt)
        if self.holding:
            self._held += dt
            start, end = self._heights
            fed = self._feed.hold(start + (end - start) * ease(self._held / self._hold_time))
            self.holding = fed and self._held < self._hold_time
        self.busy = self.blend.active or self.holding

    def _why_not_under_feedback(self, key: str, value: Any) -> str:
        if key.endswith("_sign"):
            return "a sign cannot be blended"
        if key == "stance.knees":
            return "the knees would have to pass through straight"
        if is_mounting(key) and math.dist(value, value_of(self.profile, key)) > _NUDGE:
            return f"a mounting that changes by over {_NUDGE} m or rad may topple it"
        return ""


def _why_not_in_motion(key: str) -> str:
    if is_stance(key):
        return "the steps under way are planned for the present stance"
    if is_mounting(key):
        return "the estimate would take it for a motion of the robot"
    if key in _CONTROLS:
        return "a control in use would change its meaning"
    return "the sway is planned as it begins" if key.startswith("safety.sway_") else ""
