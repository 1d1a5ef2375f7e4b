"""A velocity, a goal or a footstep list to footsteps that the legs can reach.

`planner.py` is the stage: it decides which command counts.

    commands.py  a velocity and the gamepad, which both run out
    velocity.py  the steps for a velocity, corrected for the mean landing error
    task.py      a command with an end: `goal.py`, `footstep_list.py` or `leap.py`
    footholds.py what a list may hold, and its check
    deviation.py detects steps that no command explains, and lasting landing errors

`node.py` runs the stage under ROS, and `messages.py` reads the tasks for it.
"""
