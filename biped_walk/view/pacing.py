"""When a view is drawn."""

import time
from collections.abc import Iterator

_PERIOD = 0.02  # [s] as often as `odom` comes


def redraws() -> Iterator[None]:
    """Yield whenever a view should be drawn, for ever. Those that are too late are left out."""
    while True:
        yield
        time.sleep(_PERIOD - time.monotonic() % _PERIOD)
