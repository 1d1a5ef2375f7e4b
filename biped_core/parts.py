"""Choose the balancer's parts by name, in place of those in the profile."""

from collections.abc import Mapping
from dataclasses import asdict, replace

from biped_core.plugins import load_plugin
from biped_core.profile.registry import DEFAULT_PART, Kind
from biped_core.profile.schema import Plugins, Profile

PARTS: tuple[Kind, ...] = ("estimator", "stabilizer", "solver")


def with_parts(profile: Profile, names: Mapping[str, str | None]) -> Profile:
    """Return the profile with those `names`, by kind, that are not None.

    A part that is not installed or cannot be imported is refused here, before anything compiles.
    """
    chosen = asdict(profile.plugins)
    for kind in PARTS:
        if (name := names.get(kind)) is not None:
            chosen[kind] = name
        if chosen[kind] != DEFAULT_PART:
            load_plugin(kind, chosen[kind])
    return replace(profile, plugins=Plugins(**chosen))
