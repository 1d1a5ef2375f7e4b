"""Planned motion with no simulator: `ideal_robot` walks the planners, and `motion` tabulates it."""
