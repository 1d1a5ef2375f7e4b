"""The flaws of the mechanism, added to MuJoCo's description of the robot."""

from pathlib import Path
from typing import Any

import mujoco
import numpy as np

from biped_core.compute.record import Floats
from biped_core.files.urdf_tree import Tree
from biped_core.model.urdf import HINGES
from biped_core.profile.schema import Profile
from biped_walk.sim.conditions import TIME_STEP, Conditions

_LIGHT = 0.01  # [of the robot's mass] a joint that carries less, such as a finger's, stays welded
_STOP = {"solref_limit": [2 * TIME_STEP, 1.0], "solimp_limit": [0.99, 0.99, 0.001, 0.5, 2.0]}
_TOKEN_INERTIA = 1e-4  # [kg m^2] without it, two hinges on one axis make the mass matrix singular
_GEAR_INERTIA = 0.02  # [kg m^2] between a backlash and a spring; with less, the stop chatters


def upper_joints(profile: Profile) -> list[str]:
    """Return the hinges of the waist, the arms and the neck."""
    tree = Tree(Path(profile.urdf))
    legs = {link for name in profile.joint_names for link in tree.below(tree.child(name))}
    least = _LIGHT * sum(map(tree.mass, tree.links))
    return [
        name
        for name in tree.joints
        if tree.kind(name) in HINGES and tree.child(name) not in legs
        if sum(map(tree.mass, tree.below(tree.child(name)))) >= least
    ]


def vary_masses(spec: Any, deviation: float, seed: int) -> None:
    """Multiply each link's mass and inertia by a normal factor about 1, of at least 0.1."""
    random = np.random.default_rng([seed, 2])
    for body in spec.bodies:
        factor = max(random.normal(1.0, deviation), 0.1)
        body.mass *= factor
        body.inertia *= factor
        body.fullinertia *= factor


def add_passive_joints(spec: Any, at_zero: Any, profile: Profile, conditions: Conditions) -> None:
    """Add the backlash, the hips' springs and the soles' mounts, which no encoder sees.

    Each is one more hinge of the link that a servo moves. A mount turns about its sole's box.
    """
    # MuJoCo 3.11 finds the wrong joint by its name once another has been added.
    joints = {name: spec.joint(name) for name in profile.joint_names}
    for leg, sole in ((profile.left_leg, "left_sole"), (profile.right_leg, "right_sole")):
        yaw = max(leg[:3], key=lambda name: abs(at_zero.joint(name).xaxis[2]))
        for name in leg:
            joint = joints[name]
            flexes = conditions.hip_stiffness and name in leg[:3] and name != yaw
            if conditions.backlash:
                joint.parent.add_joint(
                    axis=joint.axis,
                    armature=_GEAR_INERTIA if flexes else _TOKEN_INERTIA,
                    limited=mujoco.mjtLimited.mjLIMITED_TRUE,
                    range=[-conditions.backlash / 2, conditions.backlash / 2],
                    **_STOP,
                )
            if flexes:
                spring = conditions.hip_stiffness, conditions.hip_damping
                _add_spring(joint.parent, joint.pos, joint.axis, *spring)
        if conditions.mount_stiffness:
            box, spring = spec.geom(sole), (conditions.mount_stiffness, conditions.mount_damping)
            for axis in at_zero.body(box.parent.name).xmat.reshape(3, 3)[:2]:
                _add_spring(box.parent, box.pos, axis, *spring)


def _add_spring(link: Any, at: Floats, axis: Floats, stiffness: float, damping: float) -> None:
    """MuJoCo integrates a spring explicitly, which is stable with an inertia of k dt^2."""
    inertia = max(stiffness * TIME_STEP**2, _TOKEN_INERTIA)
    link.add_joint(pos=at, axis=axis, stiffness=stiffness, damping=damping, armature=inertia)
