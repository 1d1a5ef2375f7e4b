"""Replacements for ROS's `joy` package.

Three sources give `controls`: a gamepad through `sdl`, a terminal's `keys`, and the demo's `route`.
"""
