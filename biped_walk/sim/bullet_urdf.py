"""Write the robot of MuJoCo's model as a URDF, so that PyBullet gets the same masses and shapes."""

import xml.etree.ElementTree as ET
from typing import Any

import mujoco
import numpy as np
import pinocchio as pin

from biped_core.compute.record import Floats
from biped_core.model.urdf import add_numbers


def bullet_urdf(model: Any) -> str:
    """Return the URDF of a model with one joint to each body. A link's name is its body's index."""
    robot = ET.Element("robot", name="robot")
    for body in map(model.body, range(1, model.nbody)):
        link = ET.SubElement(robot, "link", name=str(body.id))
        inertial = _placed(link, "inertial", body.ipos, body.iquat)
        add_numbers(inertial, "mass", value=body.mass)
        ixx, iyy, izz = body.inertia[:, None]
        add_numbers(inertial, "inertia", ixx=ixx, iyy=iyy, izz=izz, ixy=[0], ixz=[0], iyz=[0])
        for geom in map(model.geom, np.flatnonzero(model.geom_bodyid == body.id)):
            if geom.contype[0]:
                _add_shape(_placed(link, "collision", geom.pos, geom.quat), geom)
        if parent := body.parentid[0]:
            hinge = model.joint(body.jntadr[0])
            joint = _placed(robot, "joint", body.pos, body.quat)
            joint.attrib |= {"name": str(hinge.id), "type": "revolute"}
            ET.SubElement(joint, "parent", link=str(parent))
            ET.SubElement(joint, "child", link=str(body.id))
            add_numbers(joint, "axis", xyz=hinge.axis)
            add_numbers(joint, "limit", lower=hinge.range[:1], upper=hinge.range[1:])
    return ET.tostring(robot, encoding="unicode")


def _placed(owner: ET.Element, tag: str, position: Floats, wxyz: Floats) -> ET.Element:
    element = ET.SubElement(owner, tag)
    add_numbers(
        element, "origin", xyz=position, rpy=pin.rpy.matrixToRpy(pin.Quaternion(*wxyz).matrix())
    )
    return element


def _add_shape(collision: ET.Element, geom: Any) -> None:
    geometry = ET.SubElement(collision, "geometry")
    if geom.type == mujoco.mjtGeom.mjGEOM_BOX:
        add_numbers(geometry, "box", size=2 * geom.size)
    else:
        add_numbers(geometry, "capsule", radius=geom.size[:1], length=2 * geom.size[1:2])
