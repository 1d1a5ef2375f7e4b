"""A velocity to footsteps that the legs can reach."""
