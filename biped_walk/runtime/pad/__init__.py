"""Replacements for ROS's `joy` package: `controls` from a gamepad by `sdl`, or from `keys`."""
