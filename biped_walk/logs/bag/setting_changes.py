"""When which setting was changed in a recording, by the balancer's journal."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from biped_core.compute.record import Floats
from biped_core.messages import journal
from biped_core.profile.catalog import Value
from biped_core.profile.changes import checked
from biped_core.profile.schema import Profile, value_of, with_values


class SettingChange(NamedTuple):
    """One setting that was given another value."""

    time: float  # [s] at which its blend began
    key: str
    old: Value
    new: Value


class SettingsHistory:
    """The settings in force at any time. A blend counts as done when it begins."""

    def __init__(
        self, profile: Profile, entries: Iterable[tuple[float, bytes]], warnings: list[str]
    ) -> None:
        """`entries` are the time [s] and the payload of each SETTINGS."""
        self.changes: list[SettingChange] = []
        self._profile, given, unread = profile, dict[str, Value](), 0
        for time, payload in entries:
            try:
                values = checked(profile, journal.unpack_settings(payload)[0])
            except (ValueError, LookupError, TypeError):
                unread += 1
                continue
            for key in given | values:
                old, new = (each.get(key, value_of(profile, key)) for each in (given, values))
                self.changes += [SettingChange(time, key, old, new)] * (old != new)
            given = values
        warnings += [f"{unread} changes of settings cannot be read"] * bool(unread)

    def profile_at(self, time: float) -> Profile:
        """Return the profile that was in force at `time` [s]."""
        values = {each.key: each.new for each in self.changes if each.time <= time}
        return with_values(self._profile, values)

    def series(self, key: str, times: Floats) -> Floats:
        """Return the value that a numeric setting had at each of the `times` [s]."""
        own = [each for each in self.changes if each.key == key]
        values = np.array([value_of(self._profile, key), *(each.new for each in own)])
        if not own:
            return np.broadcast_to(values, times.shape)  # which takes no memory
        return values[np.searchsorted([each.time for each in own], times, "right")]
