"""The profile's section `kang`."""

from dataclasses import dataclass

from biped_core.files.yaml_file import number


@dataclass(frozen=True)
class KangSettings:
    """Section `kang`."""

    rounds: int = number(4, 2, 12)  # of Newton's method in a plan; fewer cost less, and join worse
