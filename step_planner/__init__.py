"""A velocity, a goal or a footstep list to footsteps that the legs can reach."""
