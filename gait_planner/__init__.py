"""Footsteps and the measured DCM to a plan, every 5 ms."""
