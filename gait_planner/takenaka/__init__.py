"""The gait generator of Takenaka, Matsumoto and Yoshiike.

"Real Time Motion Generation and Control for Biped Robot, 1st Report: Walking Gait Pattern
Generation", IROS 2009. Equation numbers are the paper's. In reading order:

    divergent.py        the mathematics of the divergent component, the DCM
    desired_zmp.py      the desired ZMP, as a line through waypoints
    pendulum.py         the pendulum under that ZMP: the DCM that it needs, and its motion
    trapezoids.py       the corrections of the ZMP that stay on the soles
    matching.py         a gait made to start from the present DCM by those
    step_adaptation.py  steps moved and hurried where the trapezoids do not suffice
    recovery.py         steps added where moving them does not suffice either
    generator.py        one 5 ms cycle
"""
