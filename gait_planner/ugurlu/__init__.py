"""The running and jumping generator of Ugurlu and Kawamura.

"Real-time Running and Jumping Pattern Generation for Bipedal Robots based on ZMP and Euler's
Equations", IROS 2009. Equation numbers are the paper's. In reading order:

    euler.py           the paper's model: one rigid body that pivots on its foot
    vertical.py        the height of the CoM: ballistic in flight, and a quintic in support
    script.py          what is to happen: the steps of a run, or the flights of a leap
    phases.py          the support and flight phases for that, with their swings
    desired_zmp.py     the desired ZMP, and its bounds on the soles
    resolve.py         the ZMP equations with the angular momentum, solved for the CoM
    footholds.py       the footholds, moved where those bounds bind
    knees.py           the angular momentum of a bending leg
    longest_flight.py  the longest flight that the joints allow
    generator.py       one 5 ms cycle
"""
