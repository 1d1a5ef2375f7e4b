"""Record a walk in a `bag`, `replay` it, and `report` on it."""
