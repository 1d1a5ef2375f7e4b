"""The gait generator of Morisawa, Harada, Kajita and others.

"Experimentation of Humanoid Walking Allowing Immediate Modification of Foot Place Based on
Analytical Solution", ICRA 2007. Equation numbers are the paper's. In reading order:

    system.py     the CoM and the ZMP of all support intervals, as one linear system
    reduced.py    the same system with all but two unknowns eliminated, for the 5 ms loop
    change.py     a changed foot place: the time adjustment, and the ZMP's peak
    preview.py    the ZMP's fluctuation, shaped by preview control
    steps.py      which steps are ahead, and which of them can no longer be dropped
    pattern.py    the support intervals of a plan's swings, and the plan's pieces for them
    pushes.py     a plan that follows a push, which the paper does not treat
    generator.py  one 5 ms cycle
"""
