"""The plan and the sensors to joint targets, every 1 ms.

`balancer.py` is the stage and its state machine. It keeps time by `clock.py`, takes plans through
`plan_feed.py`, and calls `control.py`, whose one tick runs these in turn:

    sensing/       the raw readings, screened; `stand_ins.py` guesses those of a dead sensor
    posture.py     what they say of the links and the soles; `tare.py` zeroes the foot sensors
    tracking.py    joints that ignore their targets; `slack.py` brings the targets back to them
    wiring.py      swapped feet and a yawed IMU, until a foot first lifts
    guards.py      signs of a fall, a lift or a stuck joint; `faults.py` puts all alarms in words
    estimator.py   the DCM and the ZMP, by `leg_odometry.py` and `dcm.py`, kept in `observer.py`
    admittance.py  each sole gives way, until it bears what the corrected ZMP asks of it
    whole_body.py  the joint angles for that
    targets.py     the same, inside the joints' limits

Before the first step, `start_up.py` runs `checks.py` on a `survey.py`, and `sway.py` if asked to.
`node.py` runs the stage under ROS, with the remaining files.
"""
