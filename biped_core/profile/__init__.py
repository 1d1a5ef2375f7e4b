"""The robot profile: `schema.py` lists its sections, and `settings.py` the gains and limits."""

from biped_core.profile.loading import load_profile

__all__ = ["load_profile"]  # public, for `biped_core.robot.build_robot`
