"""The state of the robot, as its user sees it."""

from typing import Literal, NamedTuple, cast

Name = Literal["disabled", "rising", "standing", "walking", "stopping", "fault"]


class State(NamedTuple):
    """A state, and the reason for a stop, a wait or a refusal."""

    name: Name
    reason: str = ""

    def __str__(self) -> str:
        return f"{self.name}: {self.reason}" if self.reason else self.name

    @classmethod
    def parse(cls, text: str) -> "State":
        """Return the state that `str` turns into `text`.

        Args:
            text: As on `walk/state`.
        """
        name, _, reason = text.partition(": ")
        return cls(cast(Name, name), reason)
