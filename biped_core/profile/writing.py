"""Write a profile as a commented file."""

import os
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from biped_core.errors import ProfileError
from biped_core.files.commented_yaml import Line, Verbatim, commented_yaml
from biped_core.files.drafts import draft_of
from biped_core.files.yaml_file import NUMBER, RawSection
from biped_core.profile.catalog import catalog
from biped_core.profile.loading import load_profile
from biped_core.profile.schema import Profile, profile_values

_HEADING = "The settings that were in force when this was saved, with every default spelt out."


def save_profile(
    profile: Profile,
    path: str | os.PathLike[str],
    heading: str = _HEADING,
    notes: Mapping[str, str] | None = None,
) -> Path:
    """Write every value of `profile`, with the URDF's absolute path, and return the file's.

    The file takes the place of an older one only once it is whole, and has been read back.

    Args:
        profile: As `load_profile` returns it, or changed since.
        path: Of the file. Its folder is made if need be.
        heading: The comment at the top.
        notes: Comments by dotted key, in place of those settings' descriptions.

    Raises:
        ProfileError: It cannot be written. `path` is then as it was.
    """
    if not isinstance(path, str | os.PathLike) or "\0" in str(path) or not os.fspath(path):
        raise ProfileError(f"the path is {path!r}; give a file's, such as tuned.yaml")
    file = Path(os.path.realpath(os.path.expanduser(path)))  # a link goes on pointing at it
    text = commented_yaml(heading, list(_lines(profile, notes or {})))
    try:
        if file.exists() and (not file.is_file() or file == Path(profile.urdf).resolve()):
            what = "the URDF itself" if file.is_file() else "no ordinary file"
            raise ProfileError(f"{path} is {what}; give a file's path, such as tuned.yaml")
        with draft_of(file) as draft:
            with draft.open("w", encoding="utf-8") as stream:
                stream.write(text)
                stream.flush()
                os.fsync(stream.fileno())
            load_profile(draft, profile.other_sections)
            if file.exists():
                shutil.copymode(file, draft)
    except OSError as error:
        raise ProfileError(f"cannot write {path}: {error.strerror}") from None
    return file


def _lines(profile: Profile, notes: Mapping[str, str]) -> Iterator[Line]:
    comments = {key: setting.description for key, setting in catalog().items()} | dict(notes)
    values = profile_values(profile) | {"urdf": os.path.abspath(profile.urdf)}
    plain_first = sorted(values.items(), key=lambda pair: isinstance(pair[1], dict))
    for keys, value in _leaves(dict(plain_first)):
        is_raw = isinstance(profile.other_sections.get(keys[0]), RawSection)
        yield Line(keys, _as_written(value) if is_raw else value, comments.get(".".join(keys), ""))


def _leaves(values: dict[str, Any], *section: str) -> Iterator[tuple[tuple[str, ...], Any]]:
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _leaves(value, *section, key)
        else:
            yield (*section, key), value


def _as_written(value: str | tuple[str, ...]) -> Any:
    """A plug-in's section is kept as text, whose numbers need no quotes."""
    if isinstance(value, str):
        return Verbatim(value) if NUMBER.fullmatch(value) else value
    return [_as_written(item) for item in value]
