"""Bring your own robot: from a URDF to a profile that walks."""
