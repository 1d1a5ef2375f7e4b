"""The public path of `build_robot`, which makes the argument of `kang.linkage.reduce_robot`."""

from biped_core.model.robot import Robot, build_robot

__all__ = ["Robot", "build_robot"]
