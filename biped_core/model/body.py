"""The robot's geometry and masses as a record, taken from its Pinocchio model.

Every link's frame is turned to lie parallel to the trunk's when all joints are at zero. So a leg
is just six axes and offsets, however the URDF turns its frames.
"""

from typing import Annotated, Any

import numpy as np
import pinocchio as pin

from biped_core.compute.record import Floats, Matrix, Record, Triple
from biped_core.errors import ModelError
from biped_core.model.urdf import read_urdf
from biped_core.profile.schema import Profile
from biped_core.profile.sensors import Sensor

LEFT, RIGHT = 0, 1
SIDES = ("left", "right")
KNEE = 3  # its place in a leg


class Inertia(Record):
    """The mass of a rigid body, in its own frame."""

    mass: float  # [kg]
    com: Triple  # [m]
    rotational: Matrix  # [kg m^2] about the CoM


class Mount(Record):
    """The pose of a sensor on the trunk, or on a sole."""

    position: Triple  # [m]
    rotation: Matrix


class Joint(Record):
    """A leg joint and the link that it moves."""

    offset: Triple  # [m] from the joint before, or from the trunk's origin
    axis: Triple
    lower: float  # [rad]
    upper: float  # [rad]
    max_speed: float  # [rad/s]
    stiffness: float  # [N m/rad] of its servo
    link: Inertia


class Leg(Record):
    """Six joints from hip to ankle, and the sole."""

    joints: Annotated[list[Joint], 6]
    sole: Triple  # [m] centre of the underside, from the last joint
    sensor: Mount  # from the sole
    length: float  # [m] greatest distance from the first joint to the last


class Body(Record):
    """The whole robot: a trunk, which includes the arms and the head, and two legs."""

    mass: float  # [kg]
    trunk: Inertia
    imu: Mount
    legs: Annotated[list[Leg], 2]
    sole_corner: complex  # [m] front left corner of a sole, from its centre


def build_model(profile: Profile) -> Any:
    """Return the free-floating Pinocchio model in which only the legs move."""
    urdf = read_urdf(profile, soft=True)
    try:
        return pin.buildModelFromXML(urdf, pin.JointModelFreeFlyer())
    except (ValueError, RuntimeError):
        raise ModelError(
            f"urdf {profile.urdf} is not a valid URDF: its links must form one tree, with "
            "numbers in every origin and a <limit> on every revolute joint"
        ) from None


def describe(body: Body, profile: Profile) -> None:
    """Fill `body` from the profile and its URDF."""
    model = build_model(profile)
    data = model.createData()
    upright = pin.neutral(model)
    upright[3:7] = pin.Quaternion(trunk_to_root(profile).rotation).coeffs()
    pin.computeJointJacobians(model, data, upright)
    pin.updateFramePlacements(model, data)
    trunk = 1  # Pinocchio's joint 0 is the world

    def mount(into: Mount, key: str, link: str, sensor: Sensor, joint: int, origin: Floats) -> None:
        frame = model.getFrameId(link, pin.FrameType.BODY)
        if model.frames[frame].parentJoint != joint:
            part = "the trunk" if joint == trunk else f"the link after {model.names[joint]!r}"
            raise ModelError(f"{key}: link {link!r} must be fixed to {part}")
        T_trunk_sensor = data.oMf[frame] * link_to_sensor(sensor)
        into.position = T_trunk_sensor.translation - origin
        into.rotation = T_trunk_sensor.rotation

    body.mass = pin.computeTotalMass(model)
    if not model.inertias[trunk].mass > 0.0:
        raise ModelError(f"urdf {profile.urdf}: the trunk has no mass; links need an <inertial>")
    body.sole_corner = complex(*profile.sole.size) / 2
    _copy_inertia(body.trunk, model.inertias[trunk], data.oMi[trunk].rotation)
    mount(body.imu, "imu_frame", profile.imu_frame, profile.sensors.imu, trunk, np.zeros(3))

    feet = [data.oMi[model.getJointId(leg[-1])] for leg in (profile.left_leg, profile.right_leg)]
    p_trunk_sole = feet[LEFT].act(np.array(profile.sole.at))
    middle = round(sum(foot.translation[1] for foot in feet) / 2, 9)  # [m] y of the legs' mirror
    for side, (key, names) in enumerate(
        (("left_leg", profile.left_leg), ("right_leg", profile.right_leg))
    ):
        leg, parent = body.legs[side], trunk
        for joint, name, stiffness in zip(leg.joints, names, profile.servos.stiffness, strict=True):
            index = model.getJointId(name)
            if model.parents[index] != parent:
                raise ModelError(f"{key}: {name!r} is out of order; list one chain, hip to ankle")
            _copy_joint(joint, model, data, index)
            joint.stiffness, parent = stiffness, index
        leg.sole = p_trunk_sole - data.oMi[parent].translation
        sensor = (profile.sensors.left_foot, profile.sensors.right_foot)[side]
        mount(
            leg.sensor, "wrench_frames", profile.wrench_frames[side], sensor, parent, p_trunk_sole
        )
        p_trunk_sole = p_trunk_sole * (1, -1, 1) + (0.0, 2.0 * middle, 0.0)
    if body.legs[LEFT].joints[0].offset[1] <= body.legs[RIGHT].joints[0].offset[1]:
        raise ModelError("left_leg is not on the left (+y) of right_leg; swap the two lists")


def controller_model(body: Body, profile: Profile) -> Any:
    """Return `body` as a Pinocchio model. See `Setup.pinocchio_model`."""
    model, identity = pin.Model(), pin.SE3.Identity()

    def add_link(joint: int, link: Inertia) -> int:
        inertia = pin.Inertia(float(link.mass), np.array(link.com), np.array(link.rotational))
        model.appendBodyToJoint(joint, inertia, identity)
        return int(model.addJointFrame(joint))

    trunk = model.addJoint(0, pin.JointModelFreeFlyer(), identity, "root_joint")
    add_link(trunk, body.trunk)
    for side, leg, names in zip(
        SIDES, body.legs, (profile.left_leg, profile.right_leg), strict=True
    ):
        parent = trunk
        for joint, name, torque in zip(leg.joints, names, profile.servos.max_torque, strict=True):
            hinge = pin.JointModelRevoluteUnaligned(*map(float, joint.axis))
            limits = np.array([[torque], [joint.max_speed], [joint.lower], [joint.upper]])
            T_parent_joint = pin.SE3(np.eye(3), np.array(joint.offset))
            parent = model.addJoint(parent, hinge, T_parent_joint, name, *limits)
            frame = add_link(parent, joint.link)
        T_joint_sole = pin.SE3(np.eye(3), np.array(leg.sole))
        model.addFrame(
            pin.Frame(f"{side}_sole", parent, frame, T_joint_sole, pin.FrameType.OP_FRAME)
        )
    return model


def trunk_to_root(profile: Profile) -> Any:
    """Return T_trunk_root: the trunk's frame is that of the URDF's root link, turned upright."""
    return pin.SE3(pin.rpy.rpyToMatrix(*profile.root_rotation), np.zeros(3))


def link_to_sensor(sensor: Sensor) -> Any:
    """Return T_link_sensor, the pose of a sensor in its URDF link."""
    return pin.SE3(pin.rpy.rpyToMatrix(*sensor.rotation), np.array(sensor.position))


def _copy_joint(joint: Joint, model: Any, data: Any, index: int) -> None:
    at = model.joints[index]
    joint.offset = data.oMi[index].translation - data.oMi[model.parents[index]].translation
    joint.axis = data.J[3:, at.idx_v]
    joint.lower = model.lowerPositionLimit[at.idx_q]
    joint.upper = model.upperPositionLimit[at.idx_q]
    joint.max_speed = model.velocityLimit[at.idx_v]
    if not (joint.lower < joint.upper and joint.max_speed > 0.0):
        raise ModelError(
            f"joint {model.names[index]!r} has the limits [{joint.lower}, {joint.upper}] rad and "
            f"{joint.max_speed} rad/s; its <limit> needs lower < upper and a velocity above 0"
        )
    _copy_inertia(joint.link, model.inertias[index], data.oMi[index].rotation)


def _copy_inertia(into: Inertia, inertia: Any, R_trunk_link: Floats) -> None:
    into.mass = inertia.mass
    into.com = R_trunk_link @ inertia.lever
    into.rotational = R_trunk_link @ inertia.inertia @ R_trunk_link.T
