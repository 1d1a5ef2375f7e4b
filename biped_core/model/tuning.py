"""A stage's settings while it runs: a change is prepared, which may fail, and then blended in."""

import copy
import functools
from dataclasses import dataclass

from biped_core.errors import CommandError
from biped_core.model.blend import Blend
from biped_core.model.robot import Robot, build_robot
from biped_core.profile.catalog import catalog
from biped_core.profile.changes import Changes, checked
from biped_core.profile.schema import ROBOT_SECTIONS, Profile, value_of, with_values

BLEND_TIME = 0.5  # [s]


@dataclass(frozen=True)
class Change:
    """Settings that have passed their checks, and all that follows from them."""

    changes: Changes  # every setting that has been given since the start
    news: Changes  # those whose value differs from the one before
    profile: Profile
    robot: Robot


def is_stance(key: str) -> bool:
    """Return whether the stance, and with it the pendulum, is worked out from that setting."""
    return key.startswith("stance.")


def is_mounting(key: str) -> bool:
    """Return whether that setting says where a sensor sits, or how it is turned."""
    return key.startswith("sensors.") and key.endswith((".position", ".rotation"))


def not_in_motion(key: str, why: str) -> CommandError:
    """Return the refusal of a setting that can change only at a stand."""
    return CommandError(f"{key} is refused while the robot moves: {why}; stop the robot first")


class Tuning:
    """Keeps the `profile` in force, and takes the stage's own `robot` to it."""

    def __init__(self, profile: Profile, robot: Robot) -> None:
        self.profile, self.robot = profile, robot
        self.changes: Changes = {}  # since the start; a new object after each change
        self.blend = Blend(robot)  # for the stage to advance
        self._loaded = profile
        catalog()  # so that no change has to wait for it

    def news(self, changes: Changes) -> Changes:
        """Return what differs, checked, if `changes` take the place of those so far."""
        undone = {key: value_of(self._loaded, key) for key in self.changes if key not in changes}
        given = {key: v for key, v in changes.items() if self.changes.get(key, ...) != v}
        values = checked(self.profile, given) | undone
        return {key: value for key, value in values.items() if value != value_of(self.profile, key)}

    def prepare(self, changes: Changes, built: Robot | None = None) -> Change:
        """Return the change to the profile as it was loaded plus `changes`. Nothing changes yet.

        A new stance or mounting takes as long as `build_robot`, unless its result is given as
        `built`. Anything else takes well under a millisecond.

        Raises:
            ProfileError: A setting is wrong, by itself or beside the others.
        """
        news = self.news(changes)
        profile = with_values(self.profile, news)
        if any(is_stance(key) or is_mounting(key) for key in news):
            robot = build_robot(profile) if built is None else copy.copy(built)
            stale = {*changes, *news}  # `built` may lack the latest
        else:
            robot, stale = copy.copy(self.blend.goal), set(news)
        for key in stale:
            *sections, name = key.split(".")
            if sections[0] in ROBOT_SECTIONS:
                setattr(functools.reduce(getattr, sections, robot), name, value_of(profile, key))
        return Change(dict(changes), news, profile, robot)

    def begin(self, change: Change, duration: float) -> None:
        """Put `change` in force. `robot` gets there in `duration` [s], or at once if that is 0."""
        self.profile, self.changes = change.profile, change.changes
        if change.news:
            self.blend.begin(change.robot, duration)

    def adopt(self, change: Change) -> None:
        """Put `change` in force at once, with its record as the stage's `robot` from now on."""
        self.robot, self.blend = change.robot, Blend(change.robot)
        self.begin(change, 0.0)

    def take_at_once(self, changes: Changes) -> None:
        """Prepare a change and make it, for a stage whose output cannot jump."""
        self.begin(self.prepare(changes), 0.0)
