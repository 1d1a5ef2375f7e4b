"""The sections of a profile: the one YAML file that says all that is particular to a robot."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from biped_core.files.yaml_file import number
from biped_core.profile.gamepad import GamepadSettings
from biped_core.profile.method_settings.kang import KangSettings
from biped_core.profile.method_settings.morisawa import MorisawaSettings
from biped_core.profile.method_settings.nishiwaki import NishiwakiSettings
from biped_core.profile.method_settings.ugurlu import UgurluSettings
from biped_core.profile.scaling import Scale, scale_defaults, within_ranges
from biped_core.profile.sensors import SensorSettings
from biped_core.profile.settings import (
    BalanceSettings,
    GaitSettings,
    SafetySettings,
    StanceSettings,
    StepSettings,
)

FORMAT = 1
DEFAULT_PART = "default"  # the name of the built-in estimator, stabilizer and solver
METHOD_SECTIONS = ("morisawa", "nishiwaki", "kang", "ugurlu")


LegNames = tuple[str, str, str, str, str, str]
LegValues = tuple[float, float, float, float, float, float]


@dataclass(frozen=True, kw_only=True)
class Sole:
    """The left sole. The right one is its mirror image."""

    size: tuple[float, float] = number(low=0.005)  # [m] length and width
    at: tuple[float, float, float]  # [m] centre of its underside, in the leg's last moving link


@dataclass(frozen=True)
class Servos:
    """The position servos of one leg, hip to ankle. The balancer reads only `stiffness`."""

    stiffness: LegValues = number(low=1.0)  # [N m/rad]
    damping: LegValues = number()  # [N m s/rad]
    rotor_inertia: LegValues = number()  # [kg m^2]
    max_torque: LegValues = number(low=0.01)  # [N m]


@dataclass(frozen=True)
class Plugins:
    """Section `plugins`: the installed parts that take the place of the balancer's own."""

    estimator: str = DEFAULT_PART
    stabilizer: str = DEFAULT_PART
    solver: str = DEFAULT_PART


@dataclass(frozen=True)
class Profile:
    """A profile as its file gives it, with defaults filled in."""

    format: int
    urdf: str  # a path, from the profile's folder, or package://NAME/PATH
    left_leg: LegNames  # joints, hip to ankle; the fourth is the knee
    right_leg: LegNames
    imu_frame: str  # a link that no leg joint moves
    wrench_frames: tuple[str, str]  # the links of the foot sensors: left, right
    sole: Sole
    servos: Servos
    gamepad: GamepadSettings = GamepadSettings()
    stance: StanceSettings = StanceSettings()
    steps: StepSettings = StepSettings()
    gait: GaitSettings = GaitSettings()
    balance: BalanceSettings = BalanceSettings()
    sensors: SensorSettings = SensorSettings()
    safety: SafetySettings = SafetySettings()
    morisawa: MorisawaSettings = MorisawaSettings()
    nishiwaki: NishiwakiSettings = NishiwakiSettings()
    kang: KangSettings = KangSettings()
    ugurlu: UgurluSettings = UgurluSettings()
    plugins: Plugins = Plugins()
    scale: Scale = Scale()
    # [rad] roll, pitch and yaw of the URDF's root link while the robot is upright and faces +x
    root_rotation: tuple[float, float, float] = number((0.0, 0.0, 0.0), -6.3, 6.3)

    @property
    def joint_names(self) -> tuple[str, ...]:
        """Every commanded joint, in command order."""
        return self.left_leg + self.right_leg


def with_scaled_defaults(profile: Profile) -> Profile:
    """Return `profile` with each setting that was left out made to suit its `scale`."""
    sections: dict[str, Any] = {
        name: scale_defaults(getattr(profile, name), profile.scale)
        for name in ("gamepad", "stance", "steps", "gait", "balance", "safety", *METHOD_SECTIONS)
    }
    return replace(profile, **sections)


def with_settings(profile: Profile, settings: Mapping[str, float]) -> Profile:
    """Return `profile` with other values for dotted keys, such as `stance.width`, kept in range."""
    for key, value in settings.items():
        section, name = key.split(".")
        changed = within_ranges(getattr(profile, section), **{name: value})
        profile = replace(profile, **{section: changed})
    return profile
