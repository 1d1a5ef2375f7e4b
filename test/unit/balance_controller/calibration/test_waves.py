"""The motion of a calibration."""

import numpy as np
import pytest

from balance_controller.calibration.motion import FADE_TIME, Motion, displace
from balance_controller.interfaces import Reference

STEP = 0.002  # [s]


@pytest.mark.parametrize("end", [0.4, 2.3, 3.6])
def test_the_waves_go_from_rest_to_rest_and_obey_the_pendulum_whenever_they_end(robot, end):
    motion, rows = Motion.zeros(), []
    for time in np.arange(0.0, end + FADE_TIME + 0.01, STEP):
        reference = Reference.zeros()
        reference.now.time, motion.end = time, end if time >= end else np.inf
        displace(robot, motion, reference)
        now = reference.now
        rows.append([complex(*now.pendulum[:2]), now.pendulum[2], now.dcm, now.zmp])
    xy, z, dcm, zmp = np.array(rows).T
    omega, share = robot.masses.omega, robot.masses.pendulum_mass / robot.body.mass
    assert np.abs([rows[0], rows[-1]]).max() < 1e-12
    assert np.abs(dcm - xy - np.gradient(xy, STEP) / omega).max() < 1e-5
    assert np.abs(np.gradient(dcm, STEP) - omega * (dcm - zmp / share))[1:-1].max() < 2e-3
    assert np.abs(zmp.real).max() < 0.7 * robot.body.sole_corner.real
    assert np.abs(zmp.imag).max() < 0.4 * robot.stance.width
    assert -0.03 < z.real.min() < 0.0
