"""How the feedback allows for a robot that is later, stiffer or softer than its gains assume.

`joints` and `shaking` watch the robot, `prediction` bridges its delay, and `gains` has the laws.
"""
