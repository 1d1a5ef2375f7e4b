"""The robot as it is drawn: meshes on thirteen rigid parts, and where those are."""

from pathlib import Path

import numpy as np
import pinocchio as pin

from biped_core.compute.record import Floats
from biped_core.model.body import LEFT, build_model, trunk_to_root
from biped_core.model.robot import Robot
from biped_core.model.urdf import whole_urdf
from biped_core.profile.schema import Profile
from biped_walk.view.shapes import Mesh, box_shape, link_shapes, origin, stick_shapes
from biped_walk.view.snapshot import Snapshot, pose

_TRUNK = 1  # Pinocchio's joint of the URDF's root link
_FEET = 6, 12  # among the parts
_STICK = 0.035  # [of the leg's length] radius of the rods that stand in for a mesh
_MAX_VISUALS = 2000  # of a URDF, which may be a bag's and name one large mesh again and again
_MAX_TRIANGLES = 5_000_000


class Figure:
    """The parts are the trunk, with arms and head at zero, and the link after each leg joint."""

    def __init__(self, profile: Profile, robot: Robot) -> None:
        self._model = model = build_model(profile)
        self._data = model.createData()
        self._joints = [_TRUNK, *map(model.getJointId, profile.joint_names)]
        self._places = [model.joints[joint].idx_q for joint in self._joints[1:]]
        self._upright = pin.neutral(model)
        self._upright[:7] = pin.SE3ToXYZQUAT(trunk_to_root(profile))
        self.T_odom_stance = pose(np.array(robot.stance_trunk), np.eye(3))
        self.sole_size = profile.sole.size  # [m]
        self.leg_length = float(robot.body.legs[LEFT].length)  # [m]
        self.parts: list[list[Mesh]] = [[] for _ in self._joints]  # each in its own frame
        self.warnings: list[str] = []
        if bare := self._add_links(profile):
            self._add_soles(robot)
            self.warnings.append(
                f"the meshes of {len(bare)} links, such as {bare[0]}, cannot be found or read, "
                "so rods stand in for them"
            )

    def place(self, snapshot: Snapshot) -> Floats:
        """Return T_odom_part of each part, as 4 x 4 matrices."""
        return snapshot.T_odom_trunk @ self._in_trunk(snapshot.angles)

    def _in_trunk(self, angles: Floats) -> Floats:
        q = self._upright.copy()
        q[self._places] = angles
        pin.forwardKinematics(self._model, self._data, q)
        return np.array([self._data.oMi[joint].homogeneous for joint in self._joints])

    def _add_links(self, profile: Profile) -> list[str]:
        """Add every link's shapes, and return the names of those that rods stand in for."""
        urdf, bare, room = whole_urdf(profile), [], _MAX_TRIANGLES
        has_visuals = 0 < len(urdf.findall("link/visual")) <= _MAX_VISUALS
        ends: dict[str | None, list[Floats]] = {}
        for joint in urdf.findall("joint"):
            for parent in joint.findall("parent"):
                ends.setdefault(parent.get("link"), []).append(origin(joint)[:3, 3])
        for link in urdf.findall("link"):
            name = link.get("name", "")
            if not self._model.existBodyName(name):  # such as one that is called "world"
                continue
            drawn = has_visuals and room > 0
            meshes = link_shapes(urdf, link, Path(profile.urdf), room) if drawn else None
            if meshes is None:
                bare.append(name)
                meshes = stick_shapes(ends.get(name, []), _STICK * self.leg_length)
            room -= sum(len(mesh.faces) for mesh in meshes)
            frame = self._model.frames[self._model.getFrameId(name, pin.FrameType.BODY)]
            self.parts[self._joints.index(frame.parentJoint)] += [
                mesh.apply_transform(frame.placement.homogeneous) for mesh in meshes
            ]
        return bare

    def _add_soles(self, robot: Robot) -> None:
        thickness = _STICK * self.leg_length
        T_trunk_parts = self._in_trunk(np.zeros(12))
        for foot, leg in zip(_FEET, robot.body.legs, strict=True):
            R_foot_trunk = T_trunk_parts[foot, :3, :3].T
            centre = R_foot_trunk @ np.add(leg.sole, (0.0, 0.0, thickness / 2))
            size = (*self.sole_size, thickness)
            sole = box_shape(size, pose(centre, R_foot_trunk))
            self.parts[foot] += [sole, *stick_shapes([centre], thickness / 2)]
