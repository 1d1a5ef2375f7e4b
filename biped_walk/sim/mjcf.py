"""The reference world as a scene for other simulators, named as mujoco_ros2_control wants it."""

import xml.etree.ElementTree as ET
from typing import Any

import mujoco
import numpy as np

from biped_core.errors import ProfileError
from biped_core.model.body import SIDES
from biped_core.model.robot import build_robot
from biped_core.profile.schema import Profile
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.mujoco_engine import MujocoEngine
from biped_walk.sim.world import world_spec

KEYFRAME = "stance"

_SENSORS = ["imu_quat", "imu_gyro", "imu_accel"]  # in the world's order
_SENSORS += [f"{side}_foot_{part}" for side in SIDES for part in ("force", "torque")]
_STICK = 0.04  # [of the leg's length] the radius of those that show the links


def mjcf_text(profile: Profile) -> str:
    """Return the scene as MJCF that needs no other file.

    Its links are not fused, since MuJoCo before 3.16 would then misplace the sensors.
    """
    spec = scene_spec(profile)
    scene = ET.fromstring(spec.to_xml())
    # MuJoCo 4 writes the servos in a form that MuJoCo 3 refuses.
    for element, servo in zip(scene.findall("actuator/*"), spec.actuators, strict=True):
        gains = {"kp": str(-servo.biasprm[1]), "kv": str(-servo.biasprm[2])}
        element.tag = "position"
        element.attrib = {"name": servo.target, "joint": servo.target, **gains}
    return ET.tostring(scene, encoding="unicode") + "\n"


def scene_spec(profile: Profile) -> Any:
    """Return MuJoCo's description of the scene, whose one keyframe is the robot in its stance."""
    _check_signs(profile)
    standing = MujocoEngine(profile, np.array(build_robot(profile).stance_angles), Conditions(), 0)
    spec = world_spec(profile, Conditions())
    spec.joints[0].name = "floating_base_joint"
    for sensor, name in zip(spec.sensors, _SENSORS, strict=True):
        sensor.name = name
    spec.add_key(name=KEYFRAME, qpos=standing.data.qpos, ctrl=standing.data.ctrl)
    at_zero = mujoco.MjData(standing.model)
    mujoco.mj_kinematics(standing.model, at_zero)
    spec.worldbody.first_body().pos[2] -= at_zero.site("left_sole").xpos[2]  # without the keyframe
    _tile_floor(spec)
    _add_sticks(spec, _STICK * profile.scale.leg_length)
    spec.compile()
    return spec


def _tile_floor(spec: Any) -> None:
    kind, pattern = mujoco.mjtTexture.mjTEXTURE_2D, mujoco.mjtBuiltin.mjBUILTIN_CHECKER
    spec.add_texture(name="tiles", type=kind, builtin=pattern, width=64, height=64)
    material = spec.add_material(name="floor", texuniform=True)
    material.textures[mujoco.mjtTextureRole.mjTEXROLE_RGB] = "tiles"
    spec.worldbody.first_geom().material = "floor"
    spec.worldbody.add_light(type=mujoco.mjtLightType.mjLIGHT_DIRECTIONAL, castshadow=False)


def _add_sticks(spec: Any, radius: float) -> None:
    """Show each link as sticks to the next ones. They have no mass, and touch nothing."""
    spec.compiler.discardvisual = False
    for link in spec.bodies[1:]:
        for child in link.bodies:
            if np.linalg.norm(child.pos) > radius:
                stick = {"size": [radius, 0, 0], "fromto": [0, 0, 0, *child.pos], "mass": 0.0}
                link.add_geom(type=mujoco.mjtGeom.mjGEOM_CAPSULE, contype=0, conaffinity=0, **stick)


def _check_signs(profile: Profile) -> None:
    for name in ("imu", "left_foot", "right_foot"):
        for key, value in vars(getattr(profile.sensors, name)).items():
            if key.endswith("_sign") and value < 0:
                raise ProfileError(
                    f"sensors.{name}.{key} is -1, which only `biped sim` imitates; for another "
                    "simulator, give a copy of the profile without that line"
                )
