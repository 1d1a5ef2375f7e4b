"""Write the scene as a world for Gazebo Harmonic, with the masses and shapes of MuJoCo's model.

Gazebo's own reading of the URDF would collide the feet's meshes, and lump the sensors' links away.
Its contact is rigid, and so are gz_ros2_control's joints. No force loop is stable on that, so each
sole is mounted on springs, as on a real robot with stiff servos.
"""

import xml.etree.ElementTree as ET
from dataclasses import replace
from pathlib import Path
from typing import Any

import mujoco
import numpy as np
import pinocchio as pin

from biped_core.model.body import SIDES
from biped_core.profile.hardware import HardwareSettings
from biped_core.profile.loading import config_folder
from biped_core.profile.schema import Profile, with_settings
from biped_walk.sim.conditions import TIME_STEP
from biped_walk.sim.mjcf import scene_spec
from biped_walk.sim.world import compile_fused, joint_limits

_TOKEN = 1e-3, 1e-6  # [kg] and [kg m^2] of a link between two springs; Gazebo wants some
_DAMPING = 0.002  # [s] a spring's damping over its stiffness
_SOFTENING = 2.0  # times by which Gazebo's integrator weakens the springs, roughly
_RIGID = 100.0  # [of servos.stiffness] the most that a profile can state
_MAX_LOSS = 0.6  # the stock broadcasters' stamps come from the bridged clock, and jitter by a cycle


def gazebo_profile(profile: Profile) -> Profile:
    """Return the profile of the robot as it is in `gazebo_world`."""
    servos = dict.fromkeys(("hip_servo", "knee_servo", "ankle_servo"), _RIGID)
    compliance = _SOFTENING / profile.servos.stiffness[-1]
    rigid = replace(profile, hardware=HardwareSettings(**servos))
    return with_settings(
        rigid, {"hardware.mount_compliance": compliance, "safety.max_loss": _MAX_LOSS}
    )


def gazebo_world(profile: Profile, controllers: Path, namespace: str, speed: float) -> str:
    """Return the shipped world with the robot in it, at `speed` times real time.

    Its controller manager runs in `namespace`, with the parameters in the file `controllers`.
    """
    sdf = ET.parse(config_folder() / "ros2_control/gazebo_world.sdf").getroot()
    [robot] = sdf.findall("world/model[@name='robot']")
    blanks = {"real_time_factor": speed, "parameters": controllers, "namespace": namespace}
    for tag, value in blanks.items():
        next(sdf.iter(tag)).text = str(value)

    model = compile_fused(scene_spec(profile))
    _add_pose(robot, model.key_qpos[0, :3], model.key_qpos[0, 3:7])
    for side in SIDES:
        model.body_mass[model.site(f"{side}_sole").bodyid] /= 2  # the sole gets as much
    links = {body: _add_link(robot, model, model.body(body)) for body in range(1, model.nbody)}
    for name, limits in zip(profile.joint_names, joint_limits(profile), strict=True):
        _add_hinge(robot, model, name, limits)
    _add_imu(links[model.site("imu").bodyid[0]], model.site("imu"))
    for side in SIDES:
        _add_sole(robot, model, side, profile.servos.stiffness[-1])
    ET.indent(sdf)
    return ET.tostring(sdf, encoding="unicode")


def _add_link(robot: ET.Element, model: Any, body: Any) -> ET.Element:
    link = ET.SubElement(robot, "link", name=_link_name(model, body.id))
    if parent := body.parentid[0]:
        _add_pose(link, body.pos, body.quat, relative_to=_link_name(model, parent))
    _add_pose(_add_inertial(link, body.mass, body.inertia), body.ipos, body.iquat)
    for geom in map(model.geom, np.flatnonzero(model.geom_bodyid == body.id)):
        _add_shape(ET.SubElement(link, "visual", name=f"shape_{geom.id}"), geom)
    return link


def _add_hinge(robot: ET.Element, model: Any, name: str, limits: Any) -> None:
    hinge = model.joint(name)
    body = model.body(hinge.bodyid[0])
    joint = ET.SubElement(robot, "joint", name=name, type="revolute")
    _add(joint, parent=_link_name(model, body.parentid[0]), child=_link_name(model, body.id))
    axis = _add(ET.SubElement(joint, "axis"), xyz=hinge.axis)
    (lower, upper, speed), torque = limits, model.jnt_actfrcrange[hinge.id, 1]
    _add(ET.SubElement(axis, "limit"), lower=lower, upper=upper, velocity=speed, effort=torque)


def _add_imu(link: ET.Element, site: Any) -> None:
    """Unless it is told a world frame, Gazebo's IMU takes its own first pose for level."""
    sensor = _add_sensor(link, "imu", "imu")
    _add_pose(sensor, site.pos, site.quat)
    reference = ET.SubElement(ET.SubElement(sensor, "imu"), "orientation_reference_frame")
    _add(reference, localization="ENU")


def _add_sole(robot: ET.Element, model: Any, side: str, stiffness: float) -> None:
    """Hang the sole on the foot: by a fixed joint, in which Gazebo measures, and by six springs.

    They are those of a pad of the sole's length, with that `stiffness` [N m/rad]. Gazebo weakens a
    spring between light links, so both ends get some inertia, and the sole half the foot's mass.
    """
    site, box = model.site(f"{side}_wrench"), model.geom(f"{side}_sole")
    foot, mass = _link_name(model, site.bodyid[0]), model.body_mass[site.bodyid[0]]
    inertia = 10 * stiffness * TIME_STEP**2
    chain = [foot]

    def hang(kind: str, at: Any, mass: float, inertia: float) -> tuple[ET.Element, ET.Element]:
        chain.append(f"{side}_mount_{len(chain)}")
        link = ET.SubElement(robot, "link", name=chain[-1])
        _add_pose(link, at.pos, at.quat, relative_to=foot)
        _add_inertial(link, mass, [inertia] * 3)
        joint = ET.SubElement(robot, "joint", name=f"{chain[-1]}_joint", type=kind)
        return link, _add(joint, parent=chain[-2], child=chain[-1])

    _, joint = hang("fixed", site, _TOKEN[0], inertia)
    sensor = _add_sensor(joint, f"{side}_foot", "force_torque")
    _add(ET.SubElement(sensor, "force_torque"), frame="child", measure_direction="child_to_parent")
    for kind, k in (("prismatic", 3 * stiffness / box.size[0] ** 2), ("revolute", stiffness)):
        for direction in np.eye(3):
            is_sole = kind == "revolute" and direction[2]
            link, joint = hang(kind, box, *((mass, inertia) if is_sole else _TOKEN))
            axis = _add(ET.SubElement(joint, "axis"), xyz=direction)
            _add(ET.SubElement(axis, "dynamics"), spring_stiffness=k, damping=_DAMPING * k)
    _add_shape(ET.SubElement(link, "collision", name="sole"), box, relative_to=foot)


def _link_name(model: Any, body: int) -> str:
    """A link is named after its joint, as SDF does not let a link and a joint share a name."""
    return f"{model.joint(model.body_jntadr[body]).name}_link"


def _add_sensor(owner: ET.Element, name: str, kind: str) -> ET.Element:
    return _add(ET.SubElement(owner, "sensor", name=name, type=kind), always_on="true")


def _add_inertial(link: ET.Element, mass: Any, moments: Any) -> ET.Element:
    inertial = _add(ET.SubElement(link, "inertial"), mass=mass)
    _add(ET.SubElement(inertial, "inertia"), ixx=moments[0], iyy=moments[1], izz=moments[2])
    return inertial


def _add_shape(owner: ET.Element, geom: Any, **frame: str) -> None:
    _add_pose(owner, geom.pos, geom.quat, **frame)
    geometry = ET.SubElement(owner, "geometry")
    if geom.type == mujoco.mjtGeom.mjGEOM_BOX:
        _add(ET.SubElement(geometry, "box"), size=2 * geom.size)
    else:
        _add(ET.SubElement(geometry, "capsule"), radius=geom.size[0], length=2 * geom.size[1])


def _add_pose(owner: ET.Element, position: Any, wxyz: Any, **frame: str) -> None:
    angles = pin.rpy.matrixToRpy(pin.Quaternion(*wxyz).matrix())
    _add(owner, pose=[*position, *angles])[-1].attrib.update(frame)


def _add(owner: ET.Element, **children: Any) -> ET.Element:
    """Add an element for each text, number or list of numbers, and return `owner`."""
    for tag, value in children.items():
        ET.SubElement(owner, tag).text = " ".join(map(str, np.atleast_1d(value)))
    return owner
