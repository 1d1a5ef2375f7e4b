"""Check changes of a profile's settings, given by dotted key."""

import reprlib
from collections.abc import Mapping
from typing import Any

from biped_core.errors import ProfileError, brief, suggest
from biped_core.profile.catalog import Value, catalog
from biped_core.profile.schema import PROFILE_KEYS, Profile, with_values

Changes = Mapping[str, Value]


def checked(profile: Profile, changes: Any) -> dict[str, Value]:
    """Return `changes` with values as a profile holds them, if each key, type and range is right.

    Raises:
        ProfileError: The first that is not.
    """
    if not isinstance(changes, Mapping) or not all(isinstance(key, str) for key in changes):
        raise ProfileError(
            f"the settings are {reprlib.repr(changes)}; expected a mapping of dotted keys, such "
            'as {"balance.dcm_gain": 2.5}'
        )
    settings = catalog()
    for key in changes:
        if key not in settings:
            raise ProfileError(_no_setting(profile, key))
    return {key: settings[key].checked(value) for key, value in changes.items()}


def with_changes(profile: Profile, changes: Any) -> Profile:
    """Return `profile` with those changes, once they are checked."""
    return with_values(profile, checked(profile, changes))


def _no_setting(profile: Profile, key: str) -> str:
    settings, section = catalog(), key.partition(".")[0]
    if inside := [each for each in settings if each.startswith(f"{key}.")]:
        return f"{key} is a section; give each setting by its dotted key, such as {inside[0]}"
    siblings = [each for each in settings if each.startswith(f"{section}.")]
    if not siblings and (section in PROFILE_KEYS or section in profile.other_sections):
        return f"{brief(key)} is read only at the start; change it in the profile, and load that"
    namesakes = [each for each in settings if each.endswith(f".{key.rpartition('.')[2]}")]
    if namesakes:
        return f"unknown setting {brief(key)}; did you mean {' or '.join(map(repr, namesakes))}?"
    return f"unknown setting {brief(key)}; {suggest(key, siblings or settings)}"
