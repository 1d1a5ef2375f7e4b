"""Which plug-ins there are. Nothing here imports one that another package has installed."""

from importlib.metadata import EntryPoint, entry_points
from pkgutil import resolve_name
from typing import Literal, get_args

Kind = Literal["generator", "estimator", "stabilizer", "solver"]

DEFAULT_PART = "default"  # the name of the built-in estimator, stabilizer and solver
DEFAULT_METHOD = "takenaka"

# The built-in generators are not in the package's metadata, so that a bare checkout has them too.
METHODS = ("takenaka", "morisawa", "nishiwaki", "kang", "ugurlu")


def method_settings() -> dict[str, type]:
    """Return the dataclass of each built-in method's section. The default method's is `gait`."""
    return {
        name: resolve_name(f"gait_planner.{name}.settings:{name.title()}Settings")
        for name in METHODS
        if name != DEFAULT_METHOD
    }


def entries(kind: Kind) -> list[EntryPoint]:
    """Return the entry points of the group `biped_walk.<kind>s`, after the built-in generators'."""
    group = f"biped_walk.{kind}s"
    built_in = [
        EntryPoint(name, f"gait_planner.{name}.generator:{name.title()}Generator", group)
        for name in METHODS
        if kind == "generator"
    ]
    return built_in + sorted(entry_points(group=group), key=lambda entry: entry.name)


def plugin_names(kind: Kind) -> list[str]:
    """Return the names that can be chosen, with the default first."""
    default = DEFAULT_METHOD if kind == "generator" else DEFAULT_PART
    return list(dict.fromkeys([default, *(entry.name for entry in entries(kind))]))


def installed_names() -> list[str]:
    """Return the name of each plug-in of another package, once for every kind that has it."""
    found = entry_points()
    groups = (found.select(group=f"biped_walk.{kind}s") for kind in get_args(Kind))
    return [entry.name for group in groups for entry in group]
