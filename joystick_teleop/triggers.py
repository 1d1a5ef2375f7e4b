"""Tell a stick at full from a trigger at rest: under `joy_node` both read +1."""

from collections.abc import Sequence

from biped_core.errors import CommandError
from biped_core.profile.gamepad import PRESETS, STICK_KEYS, Layout

_FULL = 0.95  # [of full stick] a worn trigger rests a little short of +1
_CENTRED = 0.2  # [of full stick] a stick that is let go reads less
_PADS = {name: layout for name, layout in PRESETS.items() if layout.triggers}


class TriggerGuard:
    """Refuses a pad on which an axis that should be a stick looks like a trigger.

    The refusal lasts until that axis is centred with enable released, so that squeezing the trigger
    does not end it.
    """

    def __init__(self, places: Layout) -> None:
        self._sticks = places.sticks
        self._idle: Sequence[float] = ()  # the last axes with enable released, or else the first
        self._refusals: dict[int, str] = {}  # by axis

    def check(self, axes: Sequence[float], enabled: bool) -> None:
        """Raise CommandError if the sticks cannot be trusted. `axes` must hold all three."""
        another_pad = len(axes) != len(self._idle)
        if another_pad:
            self._refusals.clear()
        if another_pad or not enabled:
            self._idle = tuple(axes)
        for key, axis in zip(STICK_KEYS, self._sticks, strict=True):
            if presets := self._suspects(axes, axis):
                self._refusals[axis] = (
                    f"axis {axis} (gamepad.{key}) reads +1 like a trigger at rest; set "
                    f"gamepad.layout, or the parameter gamepad, to {' or '.join(presets)}, and "
                    f"remove or correct gamepad.{key} if the profile has it. If it is a stick, let "
                    "go of it and of enable, and squeeze both triggers once"
                )
            elif not enabled and abs(axes[axis]) < _CENTRED:
                self._refusals.pop(axis, None)
        if self._refusals:
            raise CommandError(next(iter(self._refusals.values())))

    def _suspects(self, axes: Sequence[float], axis: int) -> list[str]:
        """Return the presets of the pads whose resting trigger `axis` may be."""
        full = {place for place, value in enumerate(axes) if value >= _FULL}
        rivals = {name: pad for name, pad in _PADS.items() if axis in pad.triggers}
        others = (pad for name, pad in _PADS.items() if name not in rivals)
        if axis not in full or any(full.issuperset(pad.triggers) for pad in others):
            return []  # both triggers rest elsewhere, so this is a stick
        unexplained = full.difference(self._sticks)
        if paired := [name for name, pad in rivals.items() if unexplained & set(pad.triggers)]:
            return paired
        # A trigger may read 0 until it is first moved. Then only the shape and the past are left.
        if abs(self._idle[axis]) < _CENTRED:
            return []
        return [name for name, pad in rivals.items() if len(axes) >= pad.axis_count]
