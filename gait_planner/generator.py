"""The interface of a gait generator."""

from typing import Protocol

from biped_core.messages.estimate import Estimate
from biped_core.messages.footsteps import Footsteps, Limits, Progress
from biped_core.messages.plan import Plan


class Generator(Protocol):
    """A method of making plans: a class that takes a `Setup`, and has these three methods.

    It is made before the robot moves, and anew at a stand if a setting `stance.*` is changed. It
    may take its time there and in the first `limit_commands`. One `reset` and one `replan` are also
    made then, and thrown away. No later call may compile, import or read a file, and the same
    inputs must give the same plans, or a bag does not replay.
    """

    def limit_commands(self, limits: Limits) -> None:
        """Tell the step planner what this method can carry out.

        It is called at load, and between two plans whenever a setting `steps.*` is changed.

        Args:
            limits: Comes in as the profile's, for a walk on given footholds. Change it in place.
        """

    def reset(self) -> None:
        """Forget the walk so far: the next `replan` starts from a stand."""

    def replan(
        self, estimate: Estimate, footsteps: Footsteps, plan: Plan, progress: Progress
    ) -> None:
        """Plan from `estimate.time` to a stand. It is called every `gait.period`, 5 ms.

        Args:
            estimate: The measured state.
            footsteps: The steps that are asked for.
            plan: Comes in as the last call left it, or as a stand after `reset`. Overwrite it with
                one whose `time` is now, that continues it without a jump and ends in a stand.
            progress: Set its fields from `taken` to `leaps`, and leave the others.
        """


def lower_limits(limits: Limits, **highest: float) -> None:
    """Lower limits on commands, unless the profile's values are lower still.

    Args:
        limits: As `Generator.limit_commands` gets them.
        highest: By the keys of the profile's section `steps`, such as `max_forward=0.3`.
    """
    for key, value in highest.items():
        setattr(limits.steps, key, min(getattr(limits.steps, key), value))


def set_timing(limits: Limits, **timing: float) -> None:
    """Replace those of the profile's step times and shares of double support."""
    for key, value in timing.items():
        setattr(limits.steps, key, value)
