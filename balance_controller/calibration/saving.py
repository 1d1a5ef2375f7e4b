"""Write a profile whose comments give a calibration's figures, and the gains that follow."""

import os
from collections.abc import Sequence
from pathlib import Path

from balance_controller.adaptation.gains import explain_gains
from biped_core.model.robot import build_robot
from biped_core.profile.catalog import catalog
from biped_core.profile.figures import Figure, notes_from
from biped_core.profile.schema import Profile
from biped_core.profile.writing import save_profile


def save_calibrated(
    profile: Profile, figures: Sequence[Figure], path: str | os.PathLike[str]
) -> Path:
    """Do as `save_profile` does. `figures` are those of the last calibration, if there was one."""
    if not figures:
        return save_profile(profile, path)
    heading = [
        "Calibrated: the section hardware gives each figure +- one standard deviation.",
        *(f"The {each.key} are {each.text}." for each in figures if each.key not in catalog()),
        "From them and the section balance follow the gains in force:",
        *(f"- {line}" for line in explain_gains(build_robot(profile))),
    ]
    return save_profile(profile, path, "\n".join(heading), notes_from(figures, profile))
