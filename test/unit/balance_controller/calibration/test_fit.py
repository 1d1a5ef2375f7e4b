"""The fit, on samples that are made from the servo's law and not by a simulator."""

import numpy as np
import pytest

from balance_controller.calibration.delay import fit_delay
from balance_controller.calibration.fit import Fit
from balance_controller.calibration.motion import LINES, ankle_pitch
from balance_controller.calibration.regression import regress, smoothed
from balance_controller.calibration.sampling import DURATION, ROW_TIME, ROWS, Samples, row_means
from balance_controller.calibration.servos import fit_servos, stiffness_figures
from biped_core.errors import CalibrationError

TIMES = ROW_TIME * np.arange(ROWS)
DAMPING = 0.006  # [s] over the stiffness


def finished(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def servo_samples(robot, delay=0.01, lag=0.012, gains=(1, 1, 1, 1, 1, 1), dither=1.0, noise=1e-6):
    """Return samples of u e^(-s delay) / (1 + s lag) = (1 + s DAMPING) q + torque / stiffness."""
    samples, random = Samples.zeros(), np.random.default_rng(0)
    samples.count, samples.time = 10**9, DURATION
    rows = np.asarray(samples.rows)
    rows["time"] = 1.0

    def respond(hertz, place, size):
        s, stiffness = 2j * np.pi * np.array(hertz), robot.body.legs[0].joints[place].stiffness
        target, torque = (random.normal(size=(len(s), 2)) @ (1, 1j) for _ in range(2))
        target, torque = size * target, min(size, 0.001) * stiffness * torque
        given = target * np.exp(-s * delay) / (1 + s * lag) - torque / (gains[place] * stiffness)
        return s, [target, given / (1 + s * DAMPING), torque]

    for joint in range(12):
        s, signals = respond([0.2, 0.3, 0.35, 0.45], joint % 6, 0.02)
        for name, lines in zip(("targets", "angles", "torques"), signals, strict=True):
            rows[name][:, joint] = (np.exp(np.outer(TIMES, s)) @ lines).real
        rows["angles"][:, joint] += 0.003 + noise * random.normal(size=ROWS)  # an encoder's zero
    for side in range(2):
        samples.spectra[side, :3] = respond(LINES, ankle_pitch(robot, side), 1e-4 * dither)[1]
        samples.spectra[side, 1] += 1e-6 * random.normal(size=len(LINES))
    return samples


def servo_figures(robot, samples):
    servos = finished(fit_servos(robot, row_means(samples)))
    figures = stiffness_figures(servos) + finished(fit_delay(robot, samples, servos))
    return {figure.key.removeprefix("hardware."): figure for figure in figures}


@pytest.mark.parametrize(("delay", "lag"), [(0.0, 0.03), (0.03, 0.0), (0.05, 0.015)])
def test_a_delay_is_told_from_a_lag(robot, delay, lag):
    figures = servo_figures(robot, servo_samples(robot, delay, lag))
    assert figures["delay"].value == pytest.approx(delay, abs=0.001)
    assert figures["servo_lag"].value == pytest.approx(lag + DAMPING, abs=0.0015)


def test_each_group_gets_its_own_stiffness_and_a_rigid_one_a_bound(robot):
    figures = servo_figures(robot, servo_samples(robot, gains=(3, 3, 3, 1e6, 0.5, 0.5)))
    assert figures["hip_servo"].value == pytest.approx(3.0, rel=0.03)
    assert figures["ankle_servo"].value == pytest.approx(0.5, rel=0.03)
    assert (figures["knee_servo"].kind, figures["knee_servo"].value > 20) == ("bound", True)


def test_without_a_dither_the_delay_stays_and_the_lag_makes_up_the_sum(robot):
    figures = servo_figures(robot, servo_samples(robot, 0.03, 0.02, dither=1e-4))
    assert (figures["delay"].kind, figures["delay"].value) == ("unknown", None)
    total = robot.hardware.delay + figures["servo_lag"].value
    assert total == pytest.approx(0.05 + DAMPING, abs=0.001)


@pytest.mark.parametrize("angles", [0.0, np.nan])
def test_joints_that_do_not_follow_give_no_figures(robot, angles):
    samples = servo_samples(robot)
    np.asarray(samples.rows)["angles"] = angles
    with pytest.raises(CalibrationError, match="did not follow"):
        Fit(robot, samples).finish()


def test_the_errors_hold_for_noise_that_is_correlated():
    random = np.random.default_rng(1)
    columns = smoothed(np.column_stack([np.sin(TIMES), np.ones(ROWS)]), ROW_TIME)
    fits = [regress(columns, smoothed(random.normal(size=ROWS), ROW_TIME)) for _ in range(300)]
    slopes, errors = np.array(fits)[:, :, 0].T
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(slopes.std(), rel=0.2)
