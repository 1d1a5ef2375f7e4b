"""What a profile's robot can do, in plain words. Under construction: the signatures will stay."""

from biped_core.profile import Profile


def com_heights(profile: Profile) -> tuple[float, float, float]:
    """Return the CoM's height [m] over the soles in the stance, and the least and most usable."""
    raise NotImplementedError


def binding_limits(profile: Profile) -> list[str]:
    """Return sentences on the limits that bind first as the robot walks faster."""
    raise NotImplementedError


def effort_warnings(profile: Profile) -> list[str]:
    """Return a sentence for each kind of leg joint whose effort in the URDF looks too low."""
    raise NotImplementedError
