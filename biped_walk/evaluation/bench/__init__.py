"""The measurements behind the figures of the docs. `cli/bench.py` lists them, and prints them."""

CIRCLE = (0.4, 0.0, 0.2)  # vx, vy [m/s], wz [rad/s] of the walks that last minutes
