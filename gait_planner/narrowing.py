"""For `Generator.narrow`. The keywords are the keys of the profile's section `steps`."""

from biped_core.messages.footsteps import Limits


def lower_limits(limits: Limits, **highest: float) -> None:
    """Lower those limits to the method's, unless the profile's are lower still."""
    for key, value in highest.items():
        setattr(limits.steps, key, min(getattr(limits.steps, key), value))


def set_timing(limits: Limits, **timing: float) -> None:
    """Replace those of the profile's step times and shares of double support."""
    for key, value in timing.items():
        setattr(limits.steps, key, value)
