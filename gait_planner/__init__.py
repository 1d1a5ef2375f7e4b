"""Footsteps and the measured DCM to a plan, every 5 ms.

`planner.py` is the stage, and each folder is one method of making its plans. They share:

    schedule.py      which steps are ahead, and which have lifted off or landed
    swings.py        where and when each foot goes for those, and the body's height
    three_masses.py  what the swinging feet add to the pendulum's ZMP
    feedback.py      how far a plan gives way to the measured DCM
    levers.py        a mismatch of the DCM, shared among things that can move inside limits
    knots.py         the desired ZMP as a line, whose knots are such levers
    shifts.py        the footholds as such levers
    pieces.py        from a ZMP to the pendulum's motion in a plan's pieces
    narrowing.py     a method's own limits on commands

`rest.py` tells when the robot has come to rest. `node.py` runs the stage under ROS.
`footing.py` and `markers.py` show its plans.
"""
