"""The gamepad's state to a velocity command."""
