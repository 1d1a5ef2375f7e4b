"""From the raw readings to a `Measurement`. Each is checked by physics and by the other sensors.

`screen.py` runs `encoders.py`, `imu.py` and `feet.py`, which also apply the profile's signs and
filters, and `health.py` keeps what they find. `tare.py` zeroes the foot sensors. `measurement.py`
has the kinematics, and `fallbacks.py` replaces a dead sensor.
"""
