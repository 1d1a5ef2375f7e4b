"""The gait generator of Kang, Park and Yim.

"Walking Pattern Generation employing DAE Integration Method", 2005. Equation numbers are the
paper's. In reading order:

    linkage.py       the seven bodies: the paper's, or reduced from a robot
    dae.py           the paper's system in its 21 coordinates, and the standing start
    constraints.py   the same constraints in closed form, for the 5 ms loop
    motions.py       arithmetic on a point's position and its derivatives
    zmp_equation.py  the ZMP equation over them, with a sideways motion added
    collocation.py   that equation as a boundary-value problem for the trunk
    example.py       the paper's walk, by `dae.py` and by `collocation.py`
    desired_zmp.py   the ZMP over a robot's footsteps, and its bounds on the soles
    trunk.py         the problem for those footsteps, and its solution as a plan
    generator.py     one 5 ms cycle
"""
