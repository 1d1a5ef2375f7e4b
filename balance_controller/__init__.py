"""The plan and the sensors to joint targets, every 1 ms.

Read `interfaces.py` first, and then `balancer.py`, the stage, whose tick runs these in turn:

    sensing/        the raw readings, screened, to a `Measurement`
    estimation/     the base, the CoM, the ZMP and the DCM
    stabilization/  DCM feedback, wrench distribution and foot admittance
    whole_body/     inverse kinematics, and the joints' torques
    adaptation/     for all those: the delay predicted, and the gains that suit the real robot
    supervision/    before and after all those: time, alarms, limits, and the start
    calibration/    on request: a motion that is added to each, and the fit of what it shows

`node.py` runs the stage under ROS, with the topics of `ros/`. `tick_log.py` makes its journal.
"""
