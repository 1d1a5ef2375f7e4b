"""The errors that bad input raises. The `biped` command prints them without a traceback."""

import difflib
import traceback
from collections.abc import Iterable

_LISTED = 40  # names at most in a message
_NEAREST = 10  # names that are given of more than that
_QUOTED = 100  # characters at most


class BipedError(ValueError):
    """Input that cannot be used. The message says what was given and what would work."""


class ProfileError(BipedError):
    """A profile or another YAML file is missing, malformed or out of range."""


class ModelError(BipedError):
    """A URDF is missing, malformed, or does not fit its profile."""


class CommandError(BipedError):
    """A command was refused; the robot goes on as before."""


class CalibrationError(BipedError):
    """A calibration has failed or was cancelled, and has changed no setting."""


class SensorError(BipedError):
    """A reading has the wrong shape or is no number, so the caller is wired wrongly."""


class BagError(BipedError):
    """A bag cannot be read, or lacks what is needed."""


class PluginError(BipedError):
    """An installed plug-in cannot be imported or made, or does not fit its interface."""


def one_line(error: BaseException) -> str:
    """Return the type and the message of what a plug-in has raised, short and printable."""
    text = " ".join("".join(traceback.format_exception_only(error)).split())
    text = "".join(letter if letter.isprintable() else " " for letter in text[: 2 * _QUOTED + 1])
    return text if len(text) <= 2 * _QUOTED else f"{text}..."


def brief(text: str) -> str:
    """Return a user's text in quotes, cut short if it is long."""
    return repr(text if len(text) <= _QUOTED else f"{text[:_QUOTED]}...")


def suggest(given: str, valid: Iterable[str]) -> str:
    """Return the end of a message: the names nearest to `given`, or else all valid ones."""
    given, names = given[:_QUOTED].lower(), sorted(valid)
    by_case = {name.lower(): name for name in names}
    near = [by_case[name] for name in difflib.get_close_matches(given, by_case)]
    if near:
        return f"did you mean {' or '.join(map(repr, near))}?"
    if len(names) <= _LISTED:
        return f"valid are {', '.join(names)}"
    nearest = difflib.get_close_matches(given, by_case, _NEAREST, cutoff=0.0)
    return f"the nearest of {len(names)} are {', '.join(by_case[name] for name in nearest)}"
