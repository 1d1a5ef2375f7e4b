"""The robot profile: `schema.py` lists its sections, and `settings.py` the gains and limits.

`loading.py` and `writing.py` read and write its file. `catalog.py` and `changes.py` describe and
check the settings by their dotted keys.
"""

from biped_core.profile.loading import load_profile

__all__ = ["load_profile"]  # public, for `biped_core.robot.build_robot`
