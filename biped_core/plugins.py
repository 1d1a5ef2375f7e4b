"""Generators, estimators, stabilizers and solvers by name, and what each is made with.

A plug-in is a class that takes a `Setup`. If it has a dataclass as its attribute `Settings`, the
profile's section of the plug-in's name fills that. `profile/registry.py` lists the names.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, is_dataclass
from typing import Any

import numpy as np

from biped_core.compute.record import Floats
from biped_core.errors import BipedError, CommandError, PluginError, brief, one_line, suggest
from biped_core.model.body import controller_model
from biped_core.model.robot import Robot
from biped_core.profile.registry import DEFAULT_PART, Kind, entries, installed_names, plugin_names
from biped_core.profile.schema import PROFILE_KEYS, Profile, settings_of


@dataclass(frozen=True)
class Setup:
    """What a generator, an estimator, a stabilizer or a solver is made with.

    Attributes:
        profile: Not public. Its sections have the profile's keys, as in `profile.gait.stop_time`.
        robot: Not public. The constants of the compiled loops, which must not be changed.
        settings: The plug-in's own `Settings`, from its section of the profile; else None.
    """

    profile: Profile
    robot: Robot
    settings: Any = None

    @property
    def joint_names(self) -> tuple[str, ...]:
        """The 12 commanded joints in command order: the left leg, hip to ankle, then the right."""
        return self.profile.joint_names

    @property
    def mass(self) -> float:
        """The whole robot's mass [kg]."""
        return float(self.robot.body.mass)

    @property
    def com_height(self) -> float:
        """The height [m] of the whole robot's CoM over the soles, in the stance."""
        masses = self.robot.masses
        feet = 2.0 * masses.foot_mass * masses.foot_height
        return float(masses.pendulum_mass * masses.height + feet) / self.mass

    @property
    def omega(self) -> float:
        """The natural frequency sqrt(g / h) [1/s] of the pendulum in every plan and DCM.

        The pendulum is the robot less its two foot masses, so h is a little over `com_height`.
        """
        return float(self.robot.masses.omega)

    @property
    def sole_size(self) -> tuple[float, float]:
        """The length and the width [m] of a sole."""
        return self.profile.sole.size

    @property
    def stance(self) -> Floats:
        """The joints' standing angles [rad], in command order."""
        return np.array(self.robot.stance_angles)

    @property
    def joint_limits(self) -> Floats:
        """Three rows in command order: lowest angle [rad], highest angle, top speed [rad/s]."""
        joints = np.asarray(self.robot.body.legs)["joints"].ravel()
        return np.array([joints["lower"], joints["upper"], joints["max_speed"]])

    def pinocchio_model(self) -> Any:
        """Return a new free-floating `pinocchio.Model` of the robot, in which only the legs move.

        `q[:7]` is the pose of the trunk frame: the URDF's root link, turned so that x is forward
        and z up. `q[7:]` are the joints in command order. The frames `left_sole` and `right_sole`
        are at the centre of each sole's underside, with x forward and z up.
        """
        return controller_model(self.robot.body, self.profile)


def load_plugin(kind: Kind, name: str) -> Callable[[Setup], Any]:
    """Import the class that is entered under that name.

    The name may be a bag's. It only chooses among the entry points, and is never imported itself.
    """
    found = [entry for entry in entries(kind) if entry.name == name]
    if not found:
        noun, advice = kind.replace("generator", "method"), suggest(str(name), plugin_names(kind))
        raise CommandError(f"there is no {noun} {brief(str(name))}; {advice}")
    if len(found) > 1 or name == DEFAULT_PART:
        packages = [entry.dist.name if entry.dist else "biped_walk" for entry in found]
        packages += ["biped_walk"] * (name == DEFAULT_PART)
        raise PluginError(
            f"the {kind} {name!r} is entered by {' and '.join(sorted(packages))}; "
            "uninstall one of them, or rename its entry point"
        )
    with blamed(f"the {kind} {name!r} cannot be imported from {found[0].value}"):
        part: Callable[[Setup], Any] = found[0].load()
    return part


def make_setup(profile: Profile, robot: Robot, name: str, part: object) -> Setup:
    """Return the `Setup` for the class `part`, with its settings from the section `name`."""
    declared = getattr(part, "Settings", None)
    if declared is None:
        if name in profile.other_sections and installed_names().count(name) == 1:
            raise PluginError(f"{name} has no settings; remove its section from the profile")
        return Setup(profile, robot)
    if not (isinstance(declared, type) and is_dataclass(declared)):
        raise PluginError(f"the Settings of the plug-in {name!r} must be a dataclass")
    if name in PROFILE_KEYS:
        raise PluginError(f"the plug-in {name!r} is named as a key of every profile; rename it")
    with blamed(f"the Settings of the plug-in {name!r} cannot be read"):
        return Setup(profile, robot, settings_of(profile, name, declared))


def make_plugin(kind: Kind, name: str, protocol: type, profile: Profile, robot: Robot) -> Any:
    """Import the plug-in of that name and make one, which must have each method of `protocol`."""
    part = load_plugin(kind, name)
    setup = make_setup(profile, robot, name, part)
    with blamed(f"the {kind} {name!r} cannot be made"):
        made = part(setup)
    needed = [key for key, value in vars(protocol).items() if callable(value) and key[0] != "_"]
    if lacking := [key for key in needed if not callable(getattr(made, key, None))]:
        raise PluginError(
            f"the {kind} {name!r} lacks {' and '.join(lacking)}; "
            f"it needs the methods {', '.join(needed)}"
        )
    return made


@contextmanager
def blamed(what: str) -> Iterator[None]:
    """Turn what a plug-in raises at load into a `PluginError`, unless it is a `BipedError`."""
    try:
        yield
    except BipedError:
        raise
    except (Exception, SystemExit) as error:
        raise PluginError(f"{what}: {one_line(error)}") from error
