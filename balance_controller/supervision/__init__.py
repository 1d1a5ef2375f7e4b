"""The safety supervision around the estimator, the stabilizer and the solver.

supervisor.py  what runs before and after them in each tick
clock.py       time, from the sensors' stamps
plan_feed.py   which plan is played
targets.py     the joint targets, inside the joints' limits
alarms.py      a fall, a lift, a stuck joint or unstable feedback
tracking.py    joints that ignore their targets; `resync.py` moves the targets back to them
wiring.py      swapped feet and a yawed IMU, until a foot first lifts
reasons.py     each alarm in words
plugins.py     a part from another package, checked against the built-in one
tuner.py       when a setting may change, and its blend
start_up.py    from enabling to the first feedback, with `checks.py` and `sway.py`
"""
