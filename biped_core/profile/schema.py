"""The sections of a profile: the one YAML file that says all that is particular to a robot."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from functools import reduce
from pathlib import Path
from typing import Any, TypeVar

from biped_core.errors import ProfileError
from biped_core.files.yaml_file import OTHER_SECTIONS, RawSection, number
from biped_core.profile.gamepad import GamepadSettings
from biped_core.profile.hardware import HardwareSettings
from biped_core.profile.registry import DEFAULT_PART, method_settings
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
# The sections that compiled code reads, as parts of the record `Robot`
ROBOT_SECTIONS = ("stance", "steps", "gait", "balance", "sensors", "safety", "hardware")

Settings = TypeVar("Settings")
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
    hardware: HardwareSettings = HardwareSettings()
    plugins: Plugins = Plugins()
    scale: Scale = Scale()
    # [rad] roll, pitch and yaw of the URDF's root link while the robot is upright and faces +x
    root_rotation: tuple[float, float, float] = number((0.0, 0.0, 0.0), -6.3, 6.3)
    # By name: the settings of each built-in method, and a `RawSection` for any other plug-in
    other_sections: Mapping[str, Any] = field(default_factory=dict, hash=False)

    @property
    def joint_names(self) -> tuple[str, ...]:
        """Every commanded joint, in command order."""
        return self.left_leg + self.right_leg


PROFILE_KEYS = frozenset(each.name for each in fields(Profile))


def settings_of(profile: Profile, name: str, kind: type[Settings]) -> Settings:
    """Return the section of the method or the plug-in `name` as the dataclass `kind`, scaled."""
    section = profile.other_sections.get(name, RawSection({}))
    read = section.read(kind, name) if isinstance(section, RawSection) else section
    return scale_defaults(read, profile.scale)


def with_scaled_defaults(profile: Profile) -> Profile:
    """Return `profile` with each setting that was left out made to suit its `scale`."""
    sections: dict[str, Any] = {
        name: scale_defaults(getattr(profile, name), profile.scale)
        for name in ("gamepad", "stance", "steps", "gait", "balance", "safety")
    }
    methods: dict[str, Any] = {
        name: settings_of(profile, name, kind) for name, kind in method_settings().items()
    }
    return replace(profile, **sections, other_sections={**profile.other_sections, **methods})


def profile_values(profile: Profile) -> dict[str, Any]:
    """Return the profile as its file would give it, with every built-in default spelt out."""
    values = asdict(
        profile, dict_factory=lambda pairs: {key: v for key, v in pairs if v is not None}
    )
    for name, section in values.pop(OTHER_SECTIONS).items():
        is_raw = isinstance(profile.other_sections[name], RawSection)
        values[name] = section["values"] if is_raw else section
    return values | {"urdf": Path(profile.urdf).name}


def value_of(profile: Profile, key: str) -> Any:
    """Return the value of a dotted key, such as `stance.width`."""
    section, *names = key.split(".")
    return reduce(getattr, names, _section(profile, section))


def with_values(profile: Profile, values: Mapping[str, Any]) -> Profile:
    """Return `profile` with other values for dotted keys. Each section checks them together."""
    for name, inside in _by_section(values).items():
        changed: Any = _replaced(_section(profile, name), name, inside)
        if name not in PROFILE_KEYS:
            name, changed = OTHER_SECTIONS, {**profile.other_sections, name: changed}
        profile = replace(profile, **{name: changed})
    return profile


def with_settings(profile: Profile, settings: Mapping[str, float]) -> Profile:
    """Return `profile` with other values for dotted keys, each clipped to its range."""
    for name, inside in _by_section(settings).items():
        clipped = within_ranges(_section(profile, name), **inside)
        profile = with_values(profile, {f"{name}.{key}": getattr(clipped, key) for key in inside})
    return profile


def _section(profile: Profile, name: str) -> Any:
    return getattr(profile, name) if name in PROFILE_KEYS else profile.other_sections[name]


def _by_section(values: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    sections: dict[str, dict[str, Any]] = {}
    for key, value in values.items():
        section, _, rest = key.partition(".")
        sections.setdefault(section, {})[rest] = value
    return sections


def _replaced(section: Any, key: str, values: Mapping[str, Any]) -> Any:
    """Return what stands at `key` with `values`, whose keys count from there. "" is itself."""
    if "" in values:
        return values[""]
    inner = {
        name: _replaced(getattr(section, name), f"{key}.{name}", inside)
        for name, inside in _by_section(values).items()
    }
    try:
        return replace(section, **inner)
    except ProfileError as error:
        raise ProfileError(f"{key}.{str(error).removeprefix(f'{key}.')}") from None
