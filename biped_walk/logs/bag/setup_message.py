"""The robot that a bag was recorded with, from `walk/setup`. No file outside the bag is read.

The bag gives the texts, but never a file's name. So its URDF is never a .xacro, and is never run.
"""

import copy
import json
import re
import struct
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from biped_core.errors import BagError, ModelError, ProfileError, brief
from biped_core.files.urdf_tree import Tree
from biped_core.messages import provenance
from biped_core.profile.loading import load_profile
from biped_core.profile.schema import Profile, profile_values
from biped_core.ros import cdr
from biped_walk.logs.bag.limits import NAME

_URDF = "robot.urdf"  # its file in the folder
_UNUSABLE = "the bag's walk/setup does not hold a profile and a plain URDF"


class RecordedRobot:
    """The profile to read a bag with: its own, or the `robot` given, with `changes` made to it."""

    def __init__(
        self, message: bytes, folder: Path, robot: str | None, changes: Sequence[str] = ()
    ) -> None:
        """`folder` takes the files that this needs. Each change is a text KEY=VALUE."""
        setup = _read_setup(message) if message else {}
        self.version = str(setup["version"])[:NAME] if setup else None  # of the recording release
        self._folder, self._changes = folder, changes
        self._given = None if robot is None else load_profile(robot)
        if not (setup or self._given):
            raise BagError("the bag holds no profile (walk/setup); name its robot with --robot")
        # With the byte order mark, a declaration in the text cannot name a codec to be imported.
        (folder / _URDF).write_text(setup.get("urdf", ""), "utf-8-sig", errors="replace")
        if not self._given:
            _check_urdf(folder / _URDF)
        self.profile = self.profile_for(setup.get("profile", {}))
        if setup:
            theirs = {*setup["profile"]["left_leg"], *setup["profile"]["right_leg"]}
            if absent := [name for name in self.profile.joint_names if name not in theirs]:
                raise BagError(
                    f"the bag's robot has no leg joints {', '.join(absent)}; leave out --robot"
                )

    def profile_for(self, recorded: dict[str, Any]) -> Profile:
        """Return the profile for a stage that ran with those values.

        They go through a file, as JSON is YAML too, so that they are checked as any profile's are.
        """
        values = profile_values(self._given) if self._given else copy.deepcopy(recorded)
        for change in self._changes:
            _change(values, change)
        path = self._folder / "profile.yaml"
        text = json.dumps(values | {"urdf": _URDF}, ensure_ascii=False, separators=(",", ":"))
        text = text.replace(" ", r"\x20")  # so that a name keeps its spaces
        path.write_text(text, "utf-8", errors="replace")
        try:
            profile = load_profile(path, [key for key in recorded if type(recorded[key]) is dict])
        except ProfileError as error:
            problem = re.sub(rf"^{re.escape(str(path))}(, line \d+)?: ", "", str(error))
            source = "--set" if self._changes else "the bag's profile"
            raise ProfileError(f"{source}: {problem}") from None
        return replace(profile, urdf=self._given.urdf) if self._given else profile


def _read_setup(message: bytes) -> dict[str, Any]:
    """Return what `provenance.setup_text` wrote. Of another format, nothing else is expected."""
    try:
        setup: dict[str, Any] = json.loads(cdr.text(message))
        written, release = setup["format"], setup["version"]
    except (ValueError, LookupError, TypeError, struct.error):
        raise BagError(_UNUSABLE) from None
    if written != provenance.FORMAT:
        raise BagError(
            f"the bag has the format {str(written)[:NAME]}, of release {brief(str(release))}; this "
            f"release reads {provenance.FORMAT}, so upgrade it"
        )
    if not _holds_a_robot(setup):
        raise BagError(_UNUSABLE)
    return setup


def _holds_a_robot(setup: dict[str, Any]) -> bool:
    try:
        legs = setup["profile"]["left_leg"], setup["profile"]["right_leg"]
        has_legs = all(leg and all(isinstance(name, str) for name in leg) for leg in legs)
        return has_legs and bool(setup["urdf"].strip())
    except (LookupError, TypeError, AttributeError):
        return False


def _check_urdf(path: Path) -> None:
    """Refuse a bad one in the bag's name, and without the advice on how to mend a file."""
    try:
        Tree(path)
    except ModelError as error:
        problem = str(error).removeprefix("urdf ").replace(str(path), "its URDF").partition(";")[0]
        raise BagError(f"{_UNUSABLE}: {problem}; name its robot with --robot") from None


def _change(values: dict[str, Any], change: str) -> None:
    """Make a change such as balance.dcm_gain=3 to a profile's values."""
    refusal = ProfileError(f"--set {change!r} is not a setting such as balance.dcm_gain=3")
    key, equals, text = change.partition("=")
    if not equals or key.strip() == "urdf":
        raise refusal
    *sections, name = key.strip().split(".")
    try:
        for section in sections:
            values = values.setdefault(section, {})
        values[name] = yaml.load(text, yaml.BaseLoader)
    except (yaml.YAMLError, AttributeError, TypeError):
        raise refusal from None
