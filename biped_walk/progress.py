"""Progress bars, on the error stream."""

import sys
from typing import Any

from tqdm import tqdm


def progress_bar(title: str, total: int, unit: str) -> Any:
    """Return a bar that shows only if the work takes a while, and is sparing in a log file."""
    pause = 0.1 if sys.stderr.isatty() else 2.0  # [s]
    return tqdm(desc=title, total=total, unit=unit, unit_scale=True, delay=1.0, mininterval=pause)
