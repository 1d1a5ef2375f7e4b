"""The robot that a bag was recorded with, from `walk/setup`. No file outside the bag is read."""

import copy
import json
import re
import struct
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml
import zstandard

from biped_core import cdr, provenance
from biped_core.errors import BagError, ProfileError
from biped_core.profile import Profile, load_profile
from biped_walk.bag.storage import unpacked


class RecordedRobot:
    """The profile to read a bag with: its own, or the `robot` given, with `changes` made to it."""

    def __init__(
        self, message: bytes, folder: Path, robot: str | None, changes: Sequence[str] = ()
    ) -> None:
        """`folder` takes the files that this needs. Each change is a text KEY=VALUE."""
        recorded = _read(message) if message else None
        self.version = str(recorded["version"]) if recorded else None
        self._folder, self._changes = folder, changes
        self._given = None if robot is None else load_profile(robot)
        (folder / "robot.urdf").write_text(recorded["urdf"] if recorded else "", encoding="utf-8")
        if not (recorded or robot):
            raise BagError("the bag holds no profile (walk/setup); name its robot with --robot")
        self.profile = self.profile_for(recorded["profile"] if recorded else {})
        if recorded:
            theirs = {*recorded["profile"]["left_leg"], *recorded["profile"]["right_leg"]}
            if absent := [name for name in self.profile.joint_names if name not in theirs]:
                raise BagError(
                    f"the bag's robot has no leg joints {', '.join(absent)}; leave out --robot"
                )

    def profile_for(self, recorded: dict[str, Any]) -> Profile:
        """Return the profile for a stage that ran with those values."""
        values = provenance.profile_values(self._given) if self._given else copy.deepcopy(recorded)
        for change in self._changes:
            _change(values, change)
        path = self._folder / "profile.yaml"
        text = json.dumps(
            values | {"urdf": "robot.urdf"}, ensure_ascii=False, separators=(",", ":")
        )
        path.write_text(text.replace(" ", r"\x20"), "utf-8")  # so that a name keeps its spaces
        try:
            profile = load_profile(path)
        except ProfileError as error:
            problem = re.sub(rf"^{re.escape(str(path))}(, line \d+)?: ", "", str(error))
            source = "--set" if self._changes else "the bag's profile"
            raise ProfileError(f"{source}: {problem}") from None
        return replace(profile, urdf=self._given.urdf) if self._given else profile


def _read(message: bytes) -> dict[str, Any]:
    try:
        setup: dict[str, Any] = json.loads(cdr.text(unpacked(message)))
        written, release, profile = setup["format"], setup["version"], setup["profile"]
        sound = all(profile[key][0] for key in ("left_leg", "right_leg")) and setup["urdf"].strip()
    except (ValueError, LookupError, TypeError, AttributeError, struct.error, zstandard.ZstdError):
        written, sound = provenance.FORMAT, False
    if written != provenance.FORMAT:
        raise BagError(
            f"the bag has the format {written}, of release {release}; this release reads "
            f"{provenance.FORMAT}, so upgrade it"
        )
    if not sound or "<xacro:" in setup["urdf"]:  # a xacro is a program, and none is run for a bag
        raise BagError("the bag's walk/setup does not hold a profile and a plain URDF")
    return setup


def _change(values: dict[str, Any], change: str) -> None:
    key, equals, text = change.partition("=")
    *sections, name = key.strip().split(".")
    try:
        for section in sections:
            values = values.setdefault(section, {})
        values[name] = yaml.load(text, yaml.BaseLoader)
    except (yaml.YAMLError, AttributeError, TypeError):
        equals = ""
    if not equals or key.strip() == "urdf":
        raise ProfileError(f"--set {change!r} is not a setting such as balance.dcm_gain=3")
