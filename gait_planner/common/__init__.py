"""What the generators share.

In reading order:

    schedule.py    which steps are ahead, and which have lifted off or landed
    swings.py      the swing foot's trajectory for each of those, and the body's height
    pendulum.py    from a ZMP to the pendulum's motion, in the three-mass model
    qp.py          the QP that distributes a DCM mismatch over bounded variables
    adaptation.py  the DCM error that a plan follows, and the ZMP and footholds as such variables
    toolkit.py     swings and pendulum for a plug-in in plain Python
"""
