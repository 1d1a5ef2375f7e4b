"""Geometry in the plane and in space, and polynomials."""
