"""What `biped robot check` has to say, as text and as JSON."""

import textwrap
from collections.abc import Iterable
from typing import Any, NamedTuple

from biped_core.model.body import LEFT
from biped_core.model.robot import build_robot
from biped_core.model.urdf import urdf_repairs
from biped_core.profile.schema import Profile
from biped_walk.onboard.findings import binding_limits, com_heights, effort_warnings
from biped_walk.terminal import printable

_WRAPPER = textwrap.TextWrapper(
    width=100, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
)


class Result(NamedTuple):
    """One check, simulated or live."""

    name: str
    task: str  # what was tried, in words
    failures: list[str]  # empty if it passed
    warnings: Iterable[str] = ()


class Checklist:
    """Gathers the findings and the results, and prints them as they come unless it is `quiet`."""

    def __init__(self, profile: Profile, quiet: bool) -> None:
        self._quiet = quiet
        body = build_robot(profile).body
        mass, leg = float(body.mass), float(body.legs[LEFT].length)
        com, lowest, highest = com_heights(profile)
        self.facts: dict[str, Any] = {
            "mass": mass,
            "leg_length": leg,
            "com_height": com,
            "com_height_range": [lowest, highest],
            "limits": binding_limits(profile),
            "warnings": [],
            "checks": {},
            "passed": True,
        }
        self.say(f"The robot has a mass of {mass:.3f} kg, and legs of {leg:.3f} m.")
        self.say(f"Its CoM height is {com:.3f} m; {lowest:.3f} to {highest:.3f} m is usable.")
        self.say(*self.facts["limits"])
        if body.legs[LEFT].sole[2] > 0.0:
            self._warn(["sole.at is above the ankle; check its signs"])
        self._warn(urdf_repairs(profile) + effort_warnings(profile))

    def add(self, result: Result) -> None:
        """Take in a check that has ended."""
        failures = result.failures
        self.facts["checks"][result.name] = {"passed": not failures, "failures": failures}
        self.facts["passed"] &= not failures
        self.say(f"{result.task}: " + (f"FAILED: {'; '.join(failures)}" if failures else "passed"))
        self._warn(result.warnings)

    def say(self, *sentences: str) -> None:
        """Print each on a line of its own."""
        if not self._quiet:
            for sentence in sentences:
                print(_WRAPPER.fill(printable(sentence)), flush=True)

    def _warn(self, warnings: Iterable[str]) -> None:
        for warning in warnings:
            self.facts["warnings"].append(warning)
            self.say(f"Warning: {warning}")
