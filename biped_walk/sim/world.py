"""Build the MuJoCo model from the profile's URDF, without help from the controller's model."""

import xml.etree.ElementTree as ET
from typing import Any

import mujoco
import numpy as np

from biped_core.compute.record import Floats
from biped_core.errors import ModelError
from biped_core.model.body import KNEE, SIDES
from biped_core.model.urdf import read_urdf
from biped_core.profile.scaling import length
from biped_core.profile.schema import Profile
from biped_walk.sim.conditions import TIME_STEP, Conditions
from biped_walk.sim.mechanism import add_passive_joints, upper_joints, vary_masses

_SOLE_THICKNESS = 0.02  # [m]
_PAYLOAD_AT = (-0.15, 0.0, 0.3)  # [m] from the pelvis: a rucksack, on a robot of `Scale()`
_INVERSE = (1, -1, -1, -1)  # times a quaternion
_BOX, _CAPSULE = mujoco.mjtGeom.mjGEOM_BOX, mujoco.mjtGeom.mjGEOM_CAPSULE
_SITE = mujoco.mjtObj.mjOBJ_SITE


def build_world(profile: Profile, conditions: Conditions, seed: int = 0) -> Any:
    """Return the model. Its free joint comes first, and its actuators start in command order."""
    try:
        return compile_fused(world_spec(profile, conditions, seed))
    except ModelError:
        raise
    except ValueError as error:
        raise ModelError(f"MuJoCo cannot simulate urdf {profile.urdf}: {error}") from None


def world_spec(profile: Profile, conditions: Conditions, seed: int = 0) -> Any:
    """Return what the model is compiled from, with a body for each link."""
    upper = upper_joints(profile) if conditions.waist_servo else []
    spec = mujoco.MjSpec.from_string(read_urdf(profile, upper))
    spec.compiler.fusestatic = False
    spec.compiler.balanceinertia = True
    spec.option.timestep = TIME_STEP
    spec.option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICITFAST
    spec.option.cone = mujoco.mjtCone.mjCONE_ELLIPTIC
    spec.option.impratio = 10.0
    root = spec.worldbody.first_body()
    root.add_freejoint()
    root.quat = _turn(profile.root_rotation)
    root.add_site(name="trunk", quat=root.quat * _INVERSE)
    pelvis = spec.joint(profile.left_leg[0]).parent.parent
    pelvis.add_site(name="pelvis", pos=pelvis.ipos)
    vary_masses(spec, conditions.mass_error, seed)
    _add_servos(spec, profile, conditions, upper)
    _add_soles(spec, profile, conditions)
    _add_sensors(spec, profile)
    if conditions.leg_radius:
        _add_leg_shapes(spec, profile, conditions)
    add_passive_joints(spec, _at_zero(spec), profile, conditions)
    _add_ground(spec, conditions)
    if conditions.payload > 0.0:
        R_world_pelvis = _at_zero(spec).body(pelvis.name).xmat.reshape(3, 3)
        size = length.factor(profile.scale)
        pack = pelvis.add_body(pos=R_world_pelvis.T @ _PAYLOAD_AT * size)
        pack.add_geom(size=[0.1, 0, 0], mass=conditions.payload, contype=0, conaffinity=0)
    return spec


def joint_limits(profile: Profile) -> Floats:
    """Return lower, upper [rad] and velocity [rad/s] of each commanded joint, from the URDF."""
    limits = {
        joint.get("name"): [float(limit.get(key, 0.0)) for key in ("lower", "upper", "velocity")]
        for joint in ET.fromstring(read_urdf(profile)).findall("joint")
        for limit in joint.findall("limit")
    }
    return np.array([limits[name] for name in profile.joint_names])


def _add_servos(spec: Any, profile: Profile, conditions: Conditions, upper: list[str]) -> None:
    servos, gain = profile.servos, conditions.servo_gain
    driven = [(name, index % 6, gain) for index, name in enumerate(profile.joint_names)]
    for name, place, factor in driven + [(n, 0, gain * conditions.waist_servo) for n in upper]:
        joint = spec.joint(name)
        joint.armature = servos.rotor_inertia[place]
        joint.frictionloss = conditions.gear_friction
        joint.actfrclimited = mujoco.mjtLimited.mjLIMITED_TRUE
        joint.actfrcrange = [-servos.max_torque[place], servos.max_torque[place]]
        if name in upper:  # held at zero, which may lie outside its limits
            joint.limited = mujoco.mjtLimited.mjLIMITED_FALSE
        stiffness = servos.stiffness[place] * (conditions.ankle_stiffness if place >= 4 else 1.0)
        actuator = spec.add_actuator(target=name, trntype=mujoco.mjtTrn.mjTRN_JOINT)
        actuator.set_to_position(kp=factor * stiffness, kv=factor * servos.damping[place])


def _add_soles(spec: Any, profile: Profile, conditions: Conditions) -> None:
    """Add a box under each foot, level and mirrored when every joint is at zero."""
    data = _at_zero(spec)
    feet = [spec.joint(leg[-1]).parent for leg in (profile.left_leg, profile.right_leg)]
    left = data.body(feet[0].name)
    p_world_sole = left.xpos + left.xmat.reshape(3, 3) @ profile.sole.at
    middle = np.array([0.0, (left.xpos[1] + data.body(feet[1].name).xpos[1]) / 2, 0.0]).round(9)
    for side, foot, mirror in zip(SIDES, feet, (1.0, -1.0), strict=True):
        placed = data.body(foot.name)
        R_foot_world = placed.xmat.reshape(3, 3).T
        level = placed.xquat * _INVERSE
        centre = R_foot_world @ ((p_world_sole - middle) * (1, mirror, 1) + middle - placed.xpos)
        foot.add_site(name=f"{side}_sole", pos=centre, quat=level)
        foot.add_geom(
            name=f"{side}_sole",
            type=_BOX,
            size=np.array([*profile.sole.size, _SOLE_THICKNESS]) / 2,
            pos=centre + R_foot_world[:, 2] * _SOLE_THICKNESS / 2,
            quat=level,
            mass=0.0,
            **_surface(conditions),
        )


def _add_leg_shapes(spec: Any, profile: Profile, conditions: Conditions) -> None:
    """Add capsules for thigh, shin and instep, which meet the ground and the other leg.

    The first two reach from joint to joint, and the last from the ankle to the toes.
    """
    data, (long, wide) = _at_zero(spec), profile.sole.size
    legs = profile.left_leg, profile.right_leg
    for side, leg, (own, other) in zip(SIDES, legs, ((2, 4), (4, 2)), strict=True):
        hip, knee, ankle = (data.joint(leg[place]).xanchor for place in (2, KNEE, 5))
        sole, radius = data.site(f"{side}_sole").xpos, conditions.leg_radius
        instep = min(radius, wide / 2)
        over_sole = np.array([0.0, 0.0, instep + _SOLE_THICKNESS / 2])
        toes = sole + over_sole + (long / 2 - instep, 0.0, 0.0)
        heel = (*ankle[:2], max(ankle[2], toes[2]))
        above_ankle = ankle + radius * (knee - ankle) / np.linalg.norm(knee - ankle)
        shapes = (2, hip, knee, radius), (KNEE, knee, above_ankle, radius), (5, heel, toes, instep)
        for place, start, end, size in shapes:
            link = spec.joint(leg[place]).parent
            placed = data.body(link.name)
            ends = (np.array([start, end]) - placed.xpos) @ placed.xmat.reshape(3, 3)
            link.add_geom(
                type=_CAPSULE,
                size=[size, 0, 0],
                fromto=ends.ravel(),
                mass=0.0,
                **_surface(conditions),
            )
            for geom in link.geoms:  # two collide if one's type has a bit of the other's affinity
                geom.contype, geom.conaffinity = own, other | 1


def _add_sensors(spec: Any, profile: Profile) -> None:
    """Add the sensors in the order of `Sensors`, mounted as the profile says.

    A foot's sensor carries the whole foot, so it feels that weight and inertia, as a real one does.
    """
    kinds = mujoco.mjtSensor
    sensors = profile.sensors
    spec.body(profile.imu_frame).add_site(
        name="imu", pos=sensors.imu.position, quat=_turn(sensors.imu.rotation)
    )
    for kind in (kinds.mjSENS_FRAMEQUAT, kinds.mjSENS_GYRO, kinds.mjSENS_ACCELEROMETER):
        spec.add_sensor(type=kind, objtype=_SITE, objname="imu")

    data = _at_zero(spec)
    legs = (profile.left_leg, profile.right_leg)
    mounts = sensors.left_foot, sensors.right_foot
    for side, leg, link, sensor in zip(SIDES, legs, profile.wrench_frames, mounts, strict=True):
        foot = spec.joint(leg[-1]).parent
        placed, frame, turn = data.body(foot.name), data.body(link), np.zeros(4)
        mujoco.mju_mulQuat(turn, placed.xquat * _INVERSE, frame.xquat)
        mujoco.mju_mulQuat(turn, turn.copy(), _turn(sensor.rotation))
        p_world_sensor = frame.xpos + frame.xmat.reshape(3, 3) @ sensor.position
        position = placed.xmat.reshape(3, 3).T @ (p_world_sensor - placed.xpos)
        foot.add_site(name=f"{side}_wrench", pos=position, quat=turn)
        for kind in (kinds.mjSENS_FORCE, kinds.mjSENS_TORQUE):
            spec.add_sensor(type=kind, objtype=_SITE, objname=f"{side}_wrench")


def compile_fused(spec: Any) -> Any:
    """Return the model with rigidly joined links made one body, which simulates twice as fast.

    MuJoCo 3.14 and 3.15 crash as they free a fused body that Python has added, but not its copy.
    Before 3.16, fusing renumbers the sites and leaves the old numbers in the sensors.
    """
    spec.compiler.fusestatic = True
    model = spec.copy().compile()
    model.sensor_objid[:] = [model.site(sensor.objname).id for sensor in spec.sensors]
    return model


def _at_zero(spec: Any) -> Any:
    """Return the data of the robot as it is so far, upright and with every joint at zero."""
    model = spec.compile()
    data = mujoco.MjData(model)
    mujoco.mj_kinematics(model, data)
    return data


def _turn(rotation: tuple[float, float, float]) -> Floats:
    """Return w, x, y, z for a roll, pitch and yaw [rad]."""
    quaternion = np.zeros(4)
    mujoco.mju_euler2Quat(quaternion, np.array(rotation), "XYZ")  # about fixed axes
    return quaternion


def _add_ground(spec: Any, conditions: Conditions) -> None:
    spec.worldbody.add_geom(
        type=mujoco.mjtGeom.mjGEOM_PLANE,
        size=[0.0, 0.0, 1.0],
        pos=[0.0, 0.0, conditions.floor],
        quat=slope_quaternion(conditions),
        **_surface(conditions),
    )
    for block in conditions.blocks:
        corners = np.array([block.x, block.y, (conditions.floor - 0.1, block.top)])
        size = np.ptp(corners, axis=1) / 2
        spec.worldbody.add_geom(
            type=_BOX, size=size, pos=corners.mean(axis=1), **_surface(conditions)
        )


def slope_quaternion(conditions: Conditions) -> list[float]:
    """Return w, x, y, z of the floor's tilt."""
    return [np.cos(conditions.slope / 2), 0.0, -np.sin(conditions.slope / 2), 0.0]


def _surface(conditions: Conditions) -> dict[str, list[float]]:
    return {"friction": [conditions.friction, 0.0, 0.0], "solref": [conditions.contact_time, 1.0]}
