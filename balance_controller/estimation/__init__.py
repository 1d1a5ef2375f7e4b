"""The built-in estimator: `estimator.py` runs the leg odometry of `base.py`, and then `dcm.py`."""
