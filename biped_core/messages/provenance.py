"""What a bag must hold to be enough by itself: the version, the profile and the URDF."""

import importlib.metadata
import json
import xml.etree.ElementTree as ET
from typing import Any

from biped_core.model.urdf import whole_urdf
from biped_core.profile.schema import Profile, profile_values

FORMAT = 1  # of a bag: the keys here, the topics and the journals


def version() -> str:
    """Return this release's version."""
    try:
        return importlib.metadata.version("biped_walk")
    except importlib.metadata.PackageNotFoundError:
        return "unknown"


def journal_start(profile: Profile, **options: Any) -> bytes:
    """Return the payload of a journal's START, for a stage that was made with those `options`."""
    start = {"version": version(), "profile": profile_values(profile), "options": options}
    return json.dumps(start).encode()


def setup_text(profile: Profile) -> str:
    """Return the JSON of `walk/setup`."""
    urdf = ET.tostring(whole_urdf(profile), encoding="unicode")
    setup = {"format": FORMAT, "version": version(), "profile": profile_values(profile)}
    return json.dumps(setup | {"urdf": urdf})
