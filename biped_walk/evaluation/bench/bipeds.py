"""Robots that the controller has never seen: URDFs made from a seed, or by scaling another."""

import math
import xml.etree.ElementTree as ET
from dataclasses import dataclass
from typing import Any

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from biped_core.geometry.spatial import GRAVITY
from biped_core.model.urdf import whole_urdf
from biped_core.profile.schema import Profile, Servos, Sole

# A seed's remainder picks the kind. Every kind has joint orders and axis signs of its own.
KINDS = ("plain", "apart", "turned", "fixed", "legs only", "waist", "slow", "tight", "mixed")

_AXES = {"roll": (1.0, 0.0, 0.0), "pitch": (0.0, 1.0, 0.0), "yaw": (0.0, 0.0, 1.0)}
_RANGES = {  # [rad] of the left leg: wide, and the tightest
    "hip_yaw": ((-0.8, 0.8), (-0.15, 0.15)),
    "hip_roll": ((-0.5, 0.8), (-0.2, 0.25)),
    "hip_pitch": ((-2.0, 0.8), (-0.8, 0.2)),
    "knee_pitch": ((0.0, 2.5), (0.0, 1.2)),
    "ankle_pitch": ((-1.3, 0.9), (-0.55, 0.3)),
    "ankle_roll": ((-0.6, 0.6), (-0.2, 0.2)),
}
_LINK_SHARES = (0.08, 0.1, 0.36, 0.28, 0.05, 0.13)  # of a leg's mass, hip to foot
_MIRROR = np.array([1.0, -1.0, 1.0])


@dataclass(frozen=True)
class Biped:
    """What a user knows of a robot, and the servos that it really has."""

    urdf: str  # the text
    sole: Sole
    servos: Servos


def scaled_biped(profile: Profile, size: float) -> Biped:
    """Return the robot of `profile` made `size` times as large, of the same materials."""
    robot = whole_urdf(profile)
    powers = {"origin": {"xyz": 1.0}, "mass": {"value": 3.0}, "limit": {"effort": 4.0}}
    powers["inertia"] = dict.fromkeys(("ixx", "ixy", "ixz", "iyy", "iyz", "izz"), 5.0)
    for element in robot.iter():
        for key, power in powers.get(element.tag, {}).items():
            if text := element.get(key):
                element.set(key, _text(np.array(text.split(), float) * size**power))

    def times(values: tuple[float, ...], power: float) -> Any:
        return tuple(value * size**power for value in values)

    sole = Sole(size=times(profile.sole.size, 1), at=times(profile.sole.at, 1))
    servos = Servos(*map(times, vars(profile.servos).values(), (4, 4.5, 5, 4)))
    return Biped(ET.tostring(robot, encoding="unicode"), sole, servos)


def generated_biped(seed: int) -> Biped:
    """Return a biped with legs of 0.35 to 1.05 m, of the kind `KINDS[seed % len(KINDS)]`."""
    return _RandomBiped(seed).biped()


class _RandomBiped:
    """Places links in the upright robot, and writes each joint in whatever frames they have."""

    def __init__(self, seed: int) -> None:
        self._random = random = np.random.default_rng(seed)
        kind = KINDS[seed % len(KINDS)]
        mixed = {each for each in KINDS if kind == "mixed" and random.random() < 0.5}
        self._traits = {kind} | mixed
        self._leg = random.uniform(0.35, 1.05)  # [m]
        self._mass = 62.0 * (self._leg / 0.75) ** 2.5 * random.uniform(0.6, 1.5)  # [kg]
        self._robot = ET.Element("robot", name=f"biped_{seed}")
        self._poses: dict[str, Any] = {}  # T_world_link

    def biped(self) -> Biped:
        uniform, leg, mass = self._random.uniform, self._leg, self._mass
        leg_mass = mass * uniform(*((0.25, 0.36) if "legs only" in self._traits else (0.12, 0.22)))
        self._add_trunk(mass - 2.0 * leg_mass)
        names, places = self._lay_out_leg()
        sole = places[-1] + leg * np.array([uniform(0.0, 0.06), 0.0, -uniform(0.05, 0.15)])
        coms = (places + np.vstack([places[1:], sole])) / 2
        limits = [self._limits(name) for name in names]
        for side, mirror in (("left", np.ones(3)), ("right", _MIRROR)):
            parent = "pelvis"
            for name, place, com, share, (lower, upper, speed) in zip(
                names, places * mirror, coms * mirror, _LINK_SHARES, limits, strict=True
            ):
                link, part = f"{side}_{name}", share * leg_mass
                if "fixed" in self._traits and share > 0.1:
                    mount = f"{link}_mount"
                    self._add_link(mount, place + (0, 0, 0.03 * leg), place, 0.3 * part, 0.05)
                    parent, part = self._add_joint(parent, mount), 0.7 * part
                self._add_link(link, place, com, part, 0.13 if share > 0.2 else 0.06)
                axis = np.array(_AXES[name.partition("_")[2]]) * mirror * mirror[1]
                parent = self._add_joint(parent, link, (axis, lower, upper, speed))
        size = leg * uniform(0.24, 0.38), leg * uniform(0.1, 0.19)
        at = self._poses[f"left_{names[-1]}"].actInv(sole)
        text = ET.tostring(self._robot, encoding="unicode")
        return Biped(text, Sole(size=size, at=tuple(at.tolist())), self._servos())

    def _add_trunk(self, mass: float) -> None:
        uniform, leg = self._random.uniform, self._leg
        pelvis, waist = np.zeros(3), np.array([0.0, 0.0, 0.2 * leg])
        if "legs only" in self._traits:
            self._add_link("pelvis", pelvis, waist * uniform(0.0, 0.8), mass, 0.13)
            return
        chest = leg * np.array([uniform(-0.04, 0.04), 0.0, uniform(0.3, 0.55)])
        self._add_link("pelvis", pelvis, waist / 4, 0.25 * mass, 0.12)
        self._add_link("chest", waist, chest, 0.75 * mass, 0.25)
        links = ("chest", "pelvis") if "waist" in self._traits else ("pelvis", "chest")
        self._add_joint(*links, (np.array(_AXES["yaw"]), -1.0, 1.0, 5.0))

    def _lay_out_leg(self) -> tuple[list[str], Any]:
        """Return the left leg's joints, and their places [m] at zero."""
        random = self._random
        names = [f"hip_{axis}" for axis in random.permutation(list(_AXES))] + ["knee_pitch"]
        names += [f"ankle_{axis}" for axis in random.permutation(["pitch", "roll"])]
        steps, thigh = np.zeros((6, 3)), random.uniform(0.45, 0.55)
        steps[3:5, 2] = -thigh, thigh - 1.0
        if "apart" in self._traits:
            steps[1:3] = random.uniform((-0.04, -0.01, -0.12), (0.04, 0.04, 0.0), (2, 3))
            steps[5] = random.uniform((-0.02, 0.0, -0.07), (0.02, 0.0, 0.0))
        steps /= -steps[:, 2].sum()
        steps[0] = 0.0, random.uniform(0.1, 0.18), -random.uniform(0.0, 0.15)
        return names, np.cumsum(steps, axis=0) * self._leg

    def _limits(self, name: str) -> tuple[float, float, float]:
        uniform, (wide, tightest) = self._random.uniform, np.array(_RANGES[name])
        lower, upper = tightest * uniform(1.0, 1.25) if "tight" in self._traits else wide
        speed = uniform(2.0, 4.0) if "slow" in self._traits else uniform(7.0, 15.0)
        return lower, upper, speed * math.sqrt(0.75 / self._leg)

    def _servos(self) -> Servos:
        """Return servos in the span of those of the built-in robots."""
        uniform, leg, moment = self._random.uniform, self._leg, self._mass * GRAVITY * self._leg
        stiffness = moment * np.repeat([uniform(10.0, 14.0), uniform(5.5, 8.0)], (4, 2))
        damping = stiffness * uniform(0.02, 0.04) * math.sqrt(leg / GRAVITY)
        rotor = np.full(6, uniform(0.002, 0.009) * self._mass * leg**2)
        rows: Any = np.array([stiffness, damping, rotor, np.full(6, 0.65 * moment)]).tolist()
        return Servos(*map(tuple, rows))

    def _add_link(self, name: str, at: Any, com: Any, mass: float, gyration: float) -> None:
        """`at` and `com` [m] are in the world, and the radius of `gyration` in leg lengths."""
        turned = "turned" in self._traits and name not in ("pelvis", "chest")
        rotation = pin.exp3(self._random.uniform(-2.0, 2.0, 3) * turned)
        self._poses[name] = pose = pin.SE3(rotation, at)
        inertial = ET.SubElement(ET.SubElement(self._robot, "link", name=name), "inertial")
        _add_origin(inertial, pose.actInv(pin.SE3(np.eye(3), com)))
        ET.SubElement(inertial, "mass", value=_text(mass))
        moment = mass * (gyration * self._leg) ** 2
        moments = {"ixx": moment, "iyy": moment, "izz": 0.4 * moment, "ixy": 0, "ixz": 0, "iyz": 0}
        ET.SubElement(inertial, "inertia", {key: _text(each) for key, each in moments.items()})

    def _add_joint(
        self, parent: str, child: str, hinge: tuple[Any, float, float, float] | None = None
    ) -> str:
        """Join two links, by a `hinge` of axis, lower, upper and speed if given; return `child`."""
        kind = "revolute" if hinge else "fixed"
        joint = ET.SubElement(self._robot, "joint", name=f"{child}_joint", type=kind)
        ET.SubElement(joint, "parent", link=parent)
        ET.SubElement(joint, "child", link=child)
        _add_origin(joint, self._poses[parent].actInv(self._poses[child]))
        if hinge:
            axis, lower, upper, speed = hinge
            if self._random.random() < 0.5:
                axis, lower, upper = -axis, -upper, -lower
            ET.SubElement(joint, "axis", xyz=_text(self._poses[child].rotation.T @ axis))
            limit = {"lower": lower, "upper": upper, "velocity": speed, "effort": 1.0}
            ET.SubElement(joint, "limit", {key: _text(each) for key, each in limit.items()})
        return child


def _add_origin(owner: ET.Element, pose: Any) -> None:
    rpy = pin.rpy.matrixToRpy(pose.rotation)
    ET.SubElement(owner, "origin", xyz=_text(pose.translation), rpy=_text(rpy))


def _text(numbers: ArrayLike) -> str:
    return " ".join(f"{number:.12g}" for number in np.ravel(numbers))
