"""Identify the profile's section `hardware` from a stand. See `docs/calibration.md`.

calibrator.py  runs a calibration inside the balancer's tick
motion.py      what the robot does meanwhile
sampling.py    what is kept of the sensors and the targets
fit.py         from those samples to figures, by `servos.py`, `delay.py`, `flex.py` and `zeros.py`
saving.py      a profile with those figures in its comments
"""
