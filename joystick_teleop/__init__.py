"""The gamepad's state to a velocity command.

`mapping` does it, and refuses a pad by `triggers`. `node` and `parameters` put it on ROS.
"""
