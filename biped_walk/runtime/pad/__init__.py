"""Stand-ins for ROS's `joy` package: a gamepad through SDL, and the keyboard.

Three sources give `controls`: a pad by `sdl`, the `keys` typed in a `terminal`, and the demo's
`route`. `joy` makes the message of them.
"""
