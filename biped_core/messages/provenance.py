"""What a bag must hold to be enough by itself: the version, the profile and the URDF."""

import dataclasses
import importlib.metadata
import json
import xml.etree.ElementTree as ET
from pathlib import Path
from typing import Any

from biped_core.files.yaml_file import OTHER_SECTIONS, RawSection
from biped_core.model.urdf import whole_urdf
from biped_core.profile.schema import Profile

FORMAT = 1  # of a bag: the keys here, the topics and the journals


def version() -> str:
    """Return this release's version."""
    try:
        return importlib.metadata.version("biped_walk")
    except importlib.metadata.PackageNotFoundError:
        return "unknown"


def profile_values(profile: Profile) -> dict[str, Any]:
    """Return the profile as its file would give it, with every built-in default spelt out."""
    values = dataclasses.asdict(
        profile, dict_factory=lambda pairs: {key: v for key, v in pairs if v is not None}
    )
    for name, section in values.pop(OTHER_SECTIONS).items():
        is_raw = isinstance(profile.other_sections[name], RawSection)
        values[name] = section["values"] if is_raw else section
    return values | {"urdf": Path(profile.urdf).name}


def journal_start(profile: Profile, **options: Any) -> bytes:
    """Return the payload of a journal's START, for a stage that was made with those `options`."""
    start = {"version": version(), "profile": profile_values(profile), "options": options}
    return json.dumps(start).encode()


def setup_text(profile: Profile) -> str:
    """Return the JSON of `walk/setup`."""
    urdf = ET.tostring(whole_urdf(profile), encoding="unicode")
    setup = {"format": FORMAT, "version": version(), "profile": profile_values(profile)}
    return json.dumps(setup | {"urdf": urdf})
