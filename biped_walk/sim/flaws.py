"""Robots with the flaws of real hardware. The sizes are estimates for one as large as JVRC-1."""

from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any

import numpy as np

from biped_core.errors import ProfileError, suggest
from biped_core.files.yaml_file import RawSection
from biped_core.profile.scaling import Dimension, Scale, rounded
from biped_walk.sim.conditions import TIME_STEP, Conditions

REFERENCE = Conditions()
ORDINARY = Conditions(
    gear_friction=3.0,
    encoder_error=0.003,
    mass_error=0.05,
    servo_lag=0.01,
    attitude_filter=2.0,
    gyro_bias=0.002,
    imu_delay=0.004,
    foot_filter=0.003,
    speed_filter=0.005,
)
PRESETS = {
    "ordinary": ORDINARY,
    "bush": replace(ORDINARY, servo_gain=4.0, mount_stiffness=700.0, delay=0.008),
    "late": replace(ORDINARY, servo_gain=2.0, mount_stiffness=1500.0, delay=0.025),
    "flex": replace(ORDINARY, hip_stiffness=3000.0, hip_damping=15.0, delay=0.004),
    "play": replace(ORDINARY, backlash=0.005, contact_time=0.003),
    "waist": Conditions(waist_servo=1.0, delay=0.012),
    "rigid": Conditions(engine="pybullet"),
}
SIX = tuple(name for name in PRESETS if name != "ordinary")

_OPTIONAL = {  # the range of each flaw that half of the random robots have
    "mount_stiffness": (700.0, 2000.0),
    "hip_stiffness": (2500.0, 6000.0),
    "backlash": (0.001, 0.006),
    "contact_time": (0.003, 0.006),
    "waist_servo": (0.75, 1.5),
}
TORQUE, _DAMPING = Dimension(m=2, s=-2, kg=1), Dimension(m=2, s=-1, kg=1)


def random_flaws(seed: int) -> Conditions:
    """Return the ordinary flaws with a random delay, servo gain and mix of the others.

    Args:
        seed: Draws the mix. Give the simulator the same one, for the masses and the zeros.
    """
    random = np.random.default_rng([seed, 3])
    drawn: dict[str, Any] = {
        name: rounded(random.uniform(*span))
        for name, span in _OPTIONAL.items()
        if random.random() < 0.5
    }
    delay = round(int(random.integers(0, 26)) * TIME_STEP, 3)
    return replace(ORDINARY, delay=delay, servo_gain=rounded(random.uniform(1.0, 4.0)), **drawn)


def sized(flaws: Conditions, scale: Scale) -> Conditions:
    """Return `flaws` with their torques made to suit the robot `scale`. Times and angles stay."""
    if flaws.engine != "mujoco":  # which alone has such flaws
        return flaws
    torque, damping = TORQUE.factor(scale), _DAMPING.factor(scale)
    return replace(
        flaws,
        gear_friction=torque * flaws.gear_friction,
        hip_stiffness=torque * flaws.hip_stiffness,
        hip_damping=damping * flaws.hip_damping,
        mount_stiffness=torque * flaws.mount_stiffness,
        mount_damping=damping * flaws.mount_damping,
    )


def choose_conditions(
    scale: Scale, preset: str | None, settings: Iterable[str] = (), given: Conditions = REFERENCE
) -> Conditions:
    """Return a preset, with the conditions that were given laid over it.

    Args:
        scale: Of the robot, to which the preset is sized.
        preset: Its name, or None for the reference conditions.
        settings: Each is KEY=VALUE, as on a command line. They win over `given`.
        given: As read from a file. As in `scale_defaults`, a key that the file leaves out still
            holds the very object that is its default.
    """
    if preset is not None and preset not in PRESETS:
        raise ProfileError(f"flaws {preset!r} is no preset; {suggest(preset, PRESETS)}")
    texts = {}
    for setting in settings:
        key, equals, texts[key] = setting.partition("=")
        if not equals:
            raise ProfileError(f"the condition {setting!r} must be KEY=VALUE, such as delay=0.02")
    changes = {
        each.name: getattr(layer, each.name)
        for layer in (given, RawSection(texts).read(Conditions, "conditions"))
        for each in fields(layer)
        if getattr(layer, each.name) is not each.default
    }
    return replace(sized(PRESETS[preset], scale) if preset else REFERENCE, **changes)
