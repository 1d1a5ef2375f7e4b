"""The gait generator of Takenaka, Matsumoto and Yoshiike.

"Real Time Motion Generation and Control for Biped Robot, 1st Report: Walking Gait Pattern
Generation", IROS 2009. Equation numbers are the paper's. In reading order:

    divergent.py  the mathematics of the divergent component, the DCM
    pattern.py    the desired ZMP, as a line through corners
    masses.py     the three-mass model, from the ZMP to the pendulum's motion
    matching.py   the trapezoids that make the gait start from the present DCM
    adapting.py   steps moved and hurried where the trapezoids do not suffice
    recovery.py   steps added where moving them does not suffice either
    generator.py  one 5 ms cycle
"""
