"""Robots are drawn upright and facing +x, and then hidden behind turned frames and false names."""

import itertools
import math
import xml.etree.ElementTree as ET

import numpy as np
import pinocchio as pin
import pytest
from scipy.spatial.transform import Rotation

from biped_core.errors import ModelError
from biped_core.files.packages import package_folders
from biped_core.files.urdf_tree import Tree
from biped_walk.onboard.facing import face_forward
from biped_walk.onboard.legs import find_legs
from biped_walk.onboard.sensor_frames import guess_imu_frame, guess_wrench_frames
from biped_walk.onboard.sole import find_sole

AXES = dict(zip("xyz", np.eye(3), strict=True))
SQUARE_TURNS = Rotation.create_group("O").as_matrix()
SOLE_SIZE, SOLE_AHEAD, ANKLE_HEIGHT = (0.22, 0.1), 0.03, 0.08
FALSE_WORDS = ["left_knee", "right_knee", "l_arm", "r_leg", "neck", "ankle", "hip", "j"]


def words(numbers):
    return " ".join(map(str, np.ravel(numbers)))


class Drawing:
    """A robot of which each part is placed in the world, with the soles at z = 0."""

    def __init__(self, seed, root_turn=None, root_at=(0, 0, 0.9)):
        self.random = np.random.default_rng(seed)
        self.elements, self.poses, self.legs, self.feet = [], {}, [], []
        self.numbers = iter(self.random.permutation(1000))
        self.root = self.link(root_at, 8.0, np.eye(3) if root_turn is None else root_turn)

    def name(self):
        return f"{self.random.choice(FALSE_WORDS)}_{next(self.numbers)}"

    def link(self, at, mass, turn=None, name=None):
        name = name or self.name()
        turn = Rotation.from_quat(self.random.normal(size=4)).as_matrix() if turn is None else turn
        self.poses[name] = pin.SE3(turn, np.array(at, float))
        self.elements.append(link := ET.Element("link", name=name))
        ET.SubElement(ET.SubElement(link, "inertial"), "mass", value=str(mass))
        return name

    def origin(self, owner, pose):
        rpy = pin.rpy.matrixToRpy(pose.rotation)
        ET.SubElement(owner, "origin", xyz=words(pose.translation), rpy=words(rpy))

    def add(self, parent, axis, at, mass=1.0, limits=(-1.0, 1.0), kind="revolute", name=None):
        """Return a new joint, fixed if it has no axis, and its link."""
        child, sign = self.link(at, mass, name=name), self.random.choice((-1, 1))
        joint = ET.Element("joint", name=self.name(), type=kind if axis else "fixed")
        ET.SubElement(joint, "parent", link=parent)
        ET.SubElement(joint, "child", link=child)
        self.origin(joint, self.poses[parent].actInv(self.poses[child]))
        if axis:
            ET.SubElement(joint, "axis", xyz=words(sign * AXES[axis] @ self.poses[child].rotation))
            lower, upper = sorted(sign * np.array(limits))
            ET.SubElement(joint, "limit", lower=str(lower), upper=str(upper))
        self.elements.append(joint)
        return joint.get("name"), child

    def chain(self, link, axes, start, end, mass=1.0):
        for axis, at in zip(axes, np.linspace(start, end, len(axes)), strict=True):
            _, link = self.add(link, axis, at, mass)
        return link

    def add_legs(self, pelvis, hip="zxy", ankle="yx", x=0.0, knee=(0.0, 2.4), toes=False):
        heights = [*np.linspace(0.86, 0.78, len(hip)), 0.45]
        heights += [*np.linspace(ANKLE_HEIGHT, 0.1, len(ankle))[::-1]]
        for y in (0.1, -0.1):
            link, joints = pelvis, []
            for index, (axis, z) in enumerate(zip(hip + "y" + ankle, heights, strict=True)):
                if self.random.random() < 0.2:
                    _, link = self.add(link, None, (x + 0.02, y, z + 0.02), 0.3)
                limits = knee if index == len(hip) else (-1.0, 1.0)
                joint, link = self.add(link, axis, (x, y, z), 1.5, limits)
                joints.append(joint)
            self.legs.append(joints)
            self.feet.append(link)
            self.add_shape(link, (x + SOLE_AHEAD, y, 0.01), "box", size=words([*SOLE_SIZE, 0.02]))
            if toes:
                self.add(link, "y", (x + 0.1, y, 0.02), 0.2)
        return self

    def add_shape(self, link, at, shape, turn=None, **sizes):
        element = next(each for each in self.elements if each.get("name") == link)
        collision = ET.SubElement(element, "collision")
        pose = pin.SE3(np.eye(3) if turn is None else turn, np.array(at, float))
        self.origin(collision, self.poses[link].actInv(pose))
        ET.SubElement(ET.SubElement(collision, "geometry"), shape, sizes)

    def add_arms(self, chest, axes, reach, sides=(1, -1)):
        for side in sides:
            shoulder = np.array([0.0, 0.22 * side, 1.35])
            hand = shoulder + np.multiply(reach, (1, side, 1))
            link = self.chain(chest, axes, shoulder, hand)
            for aside in (-0.02, 0.02):
                self.add(link, "y", hand + (0, aside, -0.05), 0.05, kind="prismatic")

    @property
    def sole_at(self):
        return self.poses[self.feet[0]].actInv(np.array([SOLE_AHEAD, 0.1, 0.0])).tolist()

    def tree(self, folder):
        robot = ET.Element("robot")
        robot.extend(self.elements[i] for i in self.random.permutation(len(self.elements)))
        ET.ElementTree(robot).write(folder / "robot.urdf")
        return Tree(folder / "robot.urdf")


def humanoid(seed, hip=None, ankle=None, **root):
    drawing = Drawing(seed, **root)
    pick = lambda *choices: choices[drawing.random.integers(len(choices))]  # noqa: E731
    waist, (pelvis, chest) = pick("", "z", "zyx"), [drawing.root] * 2
    if pick(True, False):
        pelvis = drawing.chain(pelvis, waist, (0, 0, 1.0), (0, 0, 0.92))
    else:
        chest = drawing.chain(chest, waist, (0, 0, 0.95), (0, 0, 1.05), 4.0)
    if hip is None:
        hip, ankle = "".join(drawing.random.permutation(list("xyz"))), pick("xy", "yx")
    drawing.add_legs(pelvis, hip, ankle, toes=pick(True, False))
    hanging, to_the_floor, ahead, spread = (0, 0, -0.6), (0, 0, -1.3), (0.6, 0, 0), (0, 0.6, 0)
    arm, sides = pick("yxzyyx", "yxzyzyx"), pick((), (1,), (1, -1), (1, -1))
    drawing.add_arms(chest, arm, pick(hanging, to_the_floor, ahead, spread), sides)
    drawing.chain(chest, pick("", "zy"), (0, 0, 1.45), (0, 0, 1.5))
    return drawing


@pytest.mark.parametrize("seed", range(52))
def test_legs_sides_and_sole_are_found_behind_false_names_and_turned_frames(tmp_path, seed):
    root_turn = SQUARE_TURNS[seed // 2 % 24] if seed % 2 else np.eye(3)
    root_at = (0.1, -0.3, 0.0) if seed % 3 == 0 else (0.0, 0.0, 0.9)
    drawing = humanoid(seed, root_turn=root_turn, root_at=root_at)
    found = find_legs(drawing.tree(tmp_path))
    for sole_at in (None, drawing.sole_at):
        legs = face_forward(found, sole_at)
        assert [legs.left, legs.right] == drawing.legs
        assert pin.rpy.rpyToMatrix(*legs.zero_pose.rotation) == pytest.approx(root_turn, abs=1e-9)
    sole = find_sole(legs, None, None)
    assert (*sole.size, *sole.at) == pytest.approx((*SOLE_SIZE, *drawing.sole_at), abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_a_robot_with_a_birds_knees_keeps_its_sides(tmp_path, seed):
    drawing = Drawing(seed)
    drawing.add_legs(drawing.root, knee=(-2.4, 0.0))
    for sole_at in (None, drawing.sole_at):
        assert face_forward(find_legs(drawing.tree(tmp_path)), sole_at).left == drawing.legs[0]


def test_a_tail_is_no_leg(tmp_path):
    drawing = Drawing(0)
    drawing.add_legs(drawing.root).chain(drawing.root, "yyy", (-0.1, 0.01, 0.9), (-0.3, 0.01, 0.1))
    legs = find_legs(drawing.tree(tmp_path))
    assert [legs.left, legs.right] == drawing.legs


@pytest.mark.parametrize(("hip", "ankle"), [("zxy", "y"), ("xy", "yx")])
@pytest.mark.parametrize("seed", range(8))
def test_five_joints_are_refused_whatever_arms_and_toes_there_are(tmp_path, seed, hip, ankle):
    drawing = humanoid(seed, hip, ankle)
    leg = ", ".join(drawing.legs[0])
    reason = rf"has only 5 .*\({leg}\)|\({leg}, \w+\), .*(is singular|no knee)"  # or with a toe
    with pytest.raises(ModelError, match=f"the left leg ({reason}).* six revolute joints"):
        find_legs(drawing.tree(tmp_path))


def test_a_quadruped_is_refused_even_with_six_joints_in_a_leg(tmp_path):
    drawing = Drawing(0)
    drawing.add_legs(drawing.root, x=0.4).add_legs(drawing.root, x=-0.4)
    with pytest.raises(ModelError, match="it is a quadruped: 4 legs"):
        find_legs(drawing.tree(tmp_path))


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda knee: knee.set("type", "prismatic"), "only 5 .* is prismatic"),
        (lambda knee: ET.SubElement(knee, "mimic", joint="x"), "only 5 .* is a mimic"),
    ],
)
def test_a_leg_joint_that_cannot_be_commanded_is_named(tmp_path, edit, message):
    drawing = Drawing(0)
    knee = drawing.add_legs(drawing.root).legs[1][3]
    edit(next(each for each in drawing.elements if each.get("name") == knee))
    with pytest.raises(ModelError, match=f"the right leg has {message}"):
        find_legs(drawing.tree(tmp_path))


def test_sensors_are_guessed_from_simulator_tags_and_then_from_names(tmp_path):
    drawing = Drawing(0)
    left, right = drawing.add_legs(drawing.root).feet
    head = drawing.chain(drawing.root, "z", (0, 0, 1.4), (0, 0, 1.4))
    for parent, name in ((head, "imu_head"), (drawing.root, "BodyIMU"), (left, "L_FootFT")):
        drawing.add(parent, None, drawing.poses[parent].translation, 0.0, name=name)
    joint, cell = drawing.add(right, None, (0, -0.1, 0.05))
    drawing.elements.append(tag := ET.Element("gazebo", reference=joint))
    ET.SubElement(tag, "sensor", type="force_torque")
    legs = find_legs(drawing.tree(tmp_path))
    assert (guess_imu_frame(legs), *guess_wrench_frames(legs)) == ("BodyIMU", "L_FootFT", cell)


def bare_foot():
    drawing = Drawing(0)
    drawing.add_legs(drawing.root)
    for element in drawing.elements:
        for collision in element.findall("collision"):
            element.remove(collision)
    return drawing, drawing.feet[0]


@pytest.mark.parametrize("shape", ["sphere", "cylinder", "mesh"])
def test_the_sole_is_where_the_collision_shapes_touch_the_floor(tmp_path, shape):
    drawing, foot = bare_foot()
    corners = list(itertools.product((-0.08, 0.14), (0.05, 0.15)))
    drawing.add_shape(foot, (0, 0.1, 0.1), "box", size="0.5 0.5 0.1")  # a cover, clear of the floor
    if shape == "sphere":
        for corner in corners:
            drawing.add_shape(foot, (*corner, 0.01), shape, radius="0.01")
    if shape == "cylinder":
        along_x = pin.rpy.rpyToMatrix(0.0, math.pi / 2, 0.0)
        for y in (0.05, 0.15):
            drawing.add_shape(foot, (0.03, y, 0.01), shape, along_x, radius="0.01", length="0.22")
    if shape == "mesh":
        vertices = "".join(f"v {1000 * x} {1000 * y} 0\n" for x, y in corners) + "v 0 100 60\n"
        (tmp_path / "foot.obj").write_text(vertices + "f 1 2 3\nf 2 4 3\nf 1 2 5\n")
        name = f"package://{tmp_path.name}/foot.obj"
        drawing.add_shape(foot, (0, 0, 0), shape, filename=name, scale="1e-3 1e-3 1e-3")
    sole = find_sole(find_legs(drawing.tree(tmp_path)), None, None)
    assert (*sole.size, *sole.at) == pytest.approx((*SOLE_SIZE, *drawing.sole_at), abs=1e-4)


def test_a_sole_that_is_missing_or_wrong_is_asked_for(tmp_path):
    drawing, foot = bare_foot()
    drawing.add_shape(foot, (0, 0.1, 0), "mesh", filename="package://gone/foot.stl")
    legs, at = find_legs(drawing.tree(tmp_path)), drawing.sole_at
    for size, given, message in (
        (None, None, f"foot.stl was not found; .*--sole-size .* --sole-at .* link '{foot}'"),
        ((220, 100), at, "--sole-size is 220 100; for legs of 0.78 m"),
        (SOLE_SIZE, [-each for each in at], "above the ankle; .* down is"),
        (SOLE_SIZE, [100 * each for each in at], "too far from the ankle; give metres"),
    ):
        with pytest.raises(ModelError, match=message):
            find_sole(legs, size, given)


@pytest.mark.parametrize(
    ("centre", "size", "message"),
    [
        ((0, 0.1, 0.01), "0.2 0.01 0.02", "no flat underside: .* 0.200 by 0.010 m, .* needs 0.016"),
        ((0, 0.1, 0.01), "0.1 0.2 0.02", "0.100 m long and 0.200 m wide, .* 1.5 times as wide"),
        ((1, 0.1, 0.01), "0.2 0.1 0.02", "from the ankle, but a sole is below it and within 0.5"),
    ],
)
def test_a_collision_shape_that_is_no_sole_is_refused_with_numbers(tmp_path, centre, size, message):
    drawing, foot = bare_foot()
    drawing.add_shape(foot, centre, "box", size=size)
    with pytest.raises(ModelError, match=message):
        find_sole(find_legs(drawing.tree(tmp_path)), None, None)


def published(path):
    for folder in package_folders("example-robot-data"):
        for urdf in folder.glob(f"robots/*/*/{path}.urdf"):
            return Tree(urdf)
    pytest.skip("example-robot-data is not installed")


@pytest.mark.parametrize(
    ("urdf", "left_knee"),
    [
        ("talos_full_v2", "leg_left_4_joint"),
        ("g1_29dof_with_hand_rev_1_0", "left_knee_joint"),
        ("romeo", "LKneePitch"),  # with toes
        ("icub", "l_knee"),  # faces -x
        ("human", "left_knee_Z"),  # y is up
        ("alexander_v1.lowerBodyOnly", "LEFT_KNEE_Y"),
        ("simple_humanoid", "LLEG_KNEE"),
    ],
)
def test_published_humanoids_have_their_left_knee_found(urdf, left_knee):
    assert face_forward(find_legs(published(urdf)), None).left[3] == left_knee


@pytest.mark.parametrize(
    ("urdf", "message"),
    [
        *((name, "it is a quadruped") for name in ("go2", "anymal-kinova", "solo12", "centauro")),
        ("bolt", "has only 3 joints"),
        ("alex_psyonic_hands", "no ankle"),  # a torso with two arms
        ("ur5_robot", "no pair of legs"),
    ],
)
def test_published_robots_of_other_kinds_are_refused(urdf, message):
    with pytest.raises(ModelError, match=message):
        find_legs(published(urdf))
