"""The gait generator of Nishiwaki, Sugihara, Kagami, Inaba and Inoue.

"Online Mixture and Connection of Basic Motions for Humanoid Walking Control by Footprint
Specification", ICRA 2001. Equation numbers are the paper's. Its torso is here the plan's pendulum
mass, which the balancer's inverse kinematics takes. In reading order:

    multibody.py     the ZMP of all the links
    boundary.py      the rules that let any step follow any other
    mixture.py       which steps are stored, and the weights that mix them
    pattern.py       one step, and how it is joined to a plan
    construction.py  offline: a step balanced on the full model
    library.py       all the stored steps, and a step mixed from them
    cache.py         the library on disk
    generator.py     one 5 ms cycle
"""
