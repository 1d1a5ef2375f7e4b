"""URDFs as they come. Each is JVRC-1's with a change, so the robot that it must give is known."""

import xml.etree.ElementTree as ET
from dataclasses import replace
from pathlib import Path

import mujoco
import numpy as np
import pinocchio as pin
import pytest

from biped_core.errors import ModelError
from biped_core.files import xacro_file
from biped_core.model.body import build_model
from biped_core.model.robot import build_robot
from biped_core.model.urdf import link_names, read_urdf, urdf_repairs, whole_urdf
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.world import build_world, joint_limits

XACRO = 'xmlns:xacro="http://www.ros.org/wiki/xacro"'
INERTIA = '<inertia ixx="0.01" ixy="0" ixz="0" iyy="0.01" iyz="0" izz="0.01"/>'


@pytest.fixture
def text(profile):
    return Path(profile.urdf).read_text()


@pytest.fixture
def saved(profile, tmp_path):
    """Write a URDF, and give the built-in profile with it."""

    def save(content, name="robot.urdf"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return replace(profile, urdf=str(path))

    return save


def added(text, *elements):
    return text.replace("</robot>", "\n".join(elements) + "</robot>")


def edited(text, path, **attributes):
    """Set attributes of an element, or without any remove it."""
    robot = ET.fromstring(text)
    if attributes:
        robot.find(path).attrib.update(attributes)
    else:
        robot.find(f"{path}/..").remove(robot.find(path))
    return ET.tostring(robot, encoding="unicode")


def joint(name, kind, parent, child, inside=""):
    ends = f'<parent link="{parent}"/><child link="{child}"/>'
    return f'<joint name="{name}" type="{kind}">{ends}{inside}</joint>'


def part(name, kind, parent, mass, inside="", inertia=INERTIA):
    """Return a link on a turned joint. Its CoM is at (0.1, 0.5, 0) in its parent."""
    inertial = f'<inertial><origin xyz="0.3 0 0" rpy="1 2 3"/><mass value="{mass}"/>{inertia}'
    origin = f'<origin xyz="0.1 0.2 0" rpy="0 0 {np.pi / 2}"/>'
    link = f'<link name="{name}">{inertial}</inertial></link>'
    return link + joint(f"{name}_joint", kind, parent, name, origin + inside)


def as_bytes(profile):
    return build_robot(profile).tobytes()


def mass_and_com(profile):
    """Return those of the controller's model, having checked that the simulator's are the same."""
    model, world = build_model(profile), build_world(profile, Conditions())
    angles, data = pin.neutral(model), mujoco.MjData(world)
    for index, name in enumerate(profile.joint_names):
        angles[model.joints[model.getJointId(name)].idx_q] = data.joint(name).qpos[0] = index / 20
    mujoco.mj_forward(world, data)
    mass, com = pin.computeTotalMass(model), pin.centerOfMass(model, model.createData(), angles)
    assert world.body_subtreemass[1] == pytest.approx(mass, abs=1e-5)
    assert data.subtree_com[1] - data.xpos[1] == pytest.approx(com, abs=1e-5)
    assert mass == pytest.approx(build_robot(profile).body.mass)
    return mass, com


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_urdf_reads_the_same_however_it_was_saved(text, saved, profile, encoding):
    text = "\n<!-- 5\N{DEGREE SIGN} -->\n" + text.replace("\n", "\r\n")
    assert read_urdf(saved(text.encode(encoding))) == read_urdf(profile)


def test_missing_meshes_and_simulator_tags_change_nothing(text, saved, profile, capfd):
    other = saved(
        added(
            text.replace("package://jvrc_description", "package://gone"),
            '<gazebo reference="gsensor"><plugin filename="$(find x)/y.so"/></gazebo>',
            '<mujoco><compiler meshdir="gone" settotalmass="1"/></mujoco>',
            '<transmission name="t"><joint name="L_KNEE"/></transmission>',
            '<ros2_control name="c"><joint name="other"/></ros2_control>',
            '<drake:collision_filter_group name="g"/><xacro:property name="left_over" value="1"/>',
        )
    )
    assert read_urdf(other) == read_urdf(profile)
    mass_and_com(other)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("kind", "inside"),
    [
        ("fixed", ""),
        ("continuous", '<axis xyz="0 0 0"/>'),
        ("prismatic", '<limit lower="0.1" upper="0.2"/>'),
        ("revolute", '<mimic joint="L_KNEE" multiplier="2"/>'),
        ("floating", ""),
        ("planar", '<axis xyz="0 0 1"/>'),
    ],
)
def test_mass_on_any_other_joint_counts_where_it_is_at_zero(text, saved, profile, kind, inside):
    (mass, com), root = mass_and_com(profile), link_names(profile)[0]
    more, moved = mass_and_com(saved(added(text, part("pack", kind, root, 3.0, inside))))
    assert more == pytest.approx(mass + 3.0)
    assert moved == pytest.approx((mass * com + 3.0 * np.array([0.1, 0.5, 0.0])) / more)


def test_mass_on_chains_of_fixed_joints_in_a_leg_is_the_simulators(text, saved, profile):
    parts = [part("a", "fixed", "L_KNEE_S", 0), part("b", "fixed", "a", 0.2, inertia="")]
    parts += [part("c", "fixed", "b", 0.3), part("d", "continuous", "rfsensor", 0.1)]
    mass, _ = mass_and_com(saved(added(text, *parts)))
    assert mass == pytest.approx(mass_and_com(profile)[0] + 0.6)


@pytest.mark.parametrize("link", ["PELVIS_S", "L_HIP_P_S", "R_ANKLE_R_S", "L_ANKLE_P_S"])
def test_a_link_may_be_massless(text, saved, profile, link):
    lost = float(ET.fromstring(text).find(f"link[@name='{link}']/inertial/mass").get("value"))
    mass, _ = mass_and_com(saved(edited(text, f"link[@name='{link}']/inertial")))
    assert mass == pytest.approx(mass_and_com(profile)[0] - lost, abs=1e-5)


@pytest.mark.parametrize(
    ("link", "kind", "rpy"),
    [
        ('<link name="world"/>', "fixed", "0 0 0"),
        ('<link name="world"/>', "floating", "0 0.1 0.7"),
        ("", "planar", "0 0 0"),
        ('<link name="world"/>', None, ""),
    ],
)
def test_the_world_is_no_part_of_the_robot(text, saved, profile, link, kind, rpy):
    origin = f'<origin xyz="1 2 0.8" rpy="{rpy}"/>'
    spawn = joint("spawn", kind, "world", link_names(profile)[0], origin) if kind else ""
    assert read_urdf(saved(added(text, link, spawn))) == read_urdf(profile)


def test_what_is_repaired_is_reported(text, saved):
    text = edited(text, "joint[@name='L_HIP_Y']", type="continuous")
    text = edited(text, "joint[@name='L_HIP_Y']/limit")
    text = edited(text, "link[@name='L_KNEE_S']/inertial/inertia", ixx="-1")
    profile = saved(added(text, '<xacro:include filename="gone.gazebo"/>'))
    assert joint_limits(profile)[2] == pytest.approx([-np.pi, np.pi, 10.0])
    names = [repair.rpartition(": ")[2] for repair in urdf_repairs(profile)]
    assert names == ["L_KNEE_S", "L_HIP_Y", "L_HIP_Y", "gone.gazebo"]
    mass_and_com(profile)


@pytest.fixture
def workspace(text, saved):
    """A xacro that includes JVRC-1 from another package, neither of which is installed."""
    saved(text.encode("utf-16"), "src/body/urdf/body.urdf")
    saved("<package><name>my_robot</name></package>", "src/clone/package.xml")
    macro = f'<xacro:macro name="pack" params="kg">{part("pack", "fixed", "gsensor", "${kg}")}'
    saved(f"<robot {XACRO}>{macro}</xacro:macro></robot>", "src/clone/pack.xacro")
    main = f"""<robot name="r" {XACRO}><xacro:arg name="kg" default="1"/>
        <xacro:include filename="$(find body)/urdf/body.urdf"/>
        <xacro:include filename="$(find my_robot)/pack.xacro"/>
        <xacro:pack kg="${{2 * $(arg kg) / 3}}"/></robot>"""
    return lambda name: saved(main, f"src/clone/urdf/{name}")


@pytest.mark.parametrize("name", ["robot.urdf.xacro", "robot.XACRO"])
def test_a_xacro_is_expanded_and_follows_its_files(workspace, text, saved, tmp_path, name):
    expected = lambda kg: read_urdf(saved(added(text, part("pack", "fixed", "gsensor", kg))))  # noqa: E731
    profile = workspace(name)
    assert read_urdf(profile) == expected(2 / 3)
    macro = tmp_path / "src/clone/pack.xacro"
    macro.write_text(macro.read_text().replace("${kg}", "5"))
    assert read_urdf(profile) == expected(5)


def test_the_whole_urdf_alone_gives_the_same_robot_bit_for_bit(workspace, text, saved, profile):
    spawn = joint("spawn", "floating", "world", link_names(profile)[0])
    odd = added(text, spawn, '<drake:x a="&#10;\xe9"/><xacro:include filename="gone"/>')
    for source in (profile, workspace("robot.xacro"), saved(odd.encode("utf-16"))):
        whole = ET.tostring(whole_urdf(source), encoding="unicode")
        assert ET.fromstring(whole).find("link/visual") is not None
        assert "<xacro:" not in whole
        assert as_bytes(saved(whole, "elsewhere/copy.urdf")) == as_bytes(source)


@pytest.mark.parametrize(
    ("element", "message"),
    [
        ("<link name='a'>", "it is not valid XML: mismatched tag"),
        ('<link name="gsensor"/>', "there are two links named 'gsensor'"),
        ('<link name="a"/>', "link 'a' hangs on no joint"),
        (joint("j", "fixed", "lfsensor", "rfsensor"), "link 'rfsensor' is the child of both"),
        (part("a", "fixed", "gsenser", 1), "joint 'a_joint' .* 'gsenser'; did you mean 'gsensor'"),
        (part("a", "fixed", "gsensor", "1,5"), "<mass> has value='1,5'; expected a number"),
        (part("a", "fixed", "gsensor", "nan"), "<mass> has value='nan'"),
        (part("a", "fixed", "gsensor", -1), "link 'a' has a negative mass"),
    ],
)
def test_a_bad_urdf_is_refused_with_its_line_and_cause(text, saved, element, message):
    line = text[: text.index("</robot>")].count("\n") + 1
    with pytest.raises(ModelError, match=f"robot.urdf, line {line}: {message}"):
        read_urdf(saved(added(text, element)))


def chain(count):
    links = "".join(f'<link name="{i}"/>' for i in range(count + 1))
    return links + "".join(joint(i, "fixed", i, i + 1) for i in range(count))


ENTITIES = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))
REFUSED = {
    "MJCF": ("<mujoco/>", "as MJCF does"),
    "bytes": (" " * 10_000_001, "too large"),
    "elements": (f"<robot>{'<a/>' * 200_000}</robot>", "too large"),
    "levels": ("<robot>" + "<a>" * 100_000, "nested too deeply"),
    "links": (f"<robot>{chain(3000)}</robot>", "too large"),
    "chain": (f"<robot>{chain(1000)}</robot>", "nested too deeply"),
    "entities": (f'<!DOCTYPE r [<!ENTITY e0 "a">{ENTITIES}]><robot>&e9;</robot>', "nested"),
    "external": ('<!DOCTYPE r [<!ENTITY e SYSTEM "part.xml">]><robot>&e;</robot>', "external"),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_a_file_that_is_absurd_as_a_urdf_is_refused(saved, kind):
    content, message = REFUSED[kind]
    with pytest.raises(ModelError, match=message):
        read_urdf(saved(content))


@pytest.mark.parametrize(
    ("inside", "message"),
    [
        ('<xacro:include filename="$(find gone)/a.xacro"/>', "package 'gone' was not found"),
        ('<link name="$(arg side)"/>', "side; give its <xacro:arg> a default"),
        ('<xacro:macro name="m"><xacro:m/></xacro:macro><xacro:m/>', "never end"),
        ('<link name="${9 ** 9 ** 9}"/>', "too large"),
    ],
)
def test_a_xacro_that_cannot_be_expanded_is_refused(saved, monkeypatch, inside, message):
    monkeypatch.setattr(xacro_file, "_WALL_TIME", 2.0 if "**" in inside else 60.0)
    with pytest.raises(ModelError, match=f"xacro cannot expand .*{message}"):
        read_urdf(saved(f"<robot {XACRO}>{inside}</robot>", "robot.xacro"))


@pytest.mark.parametrize(
    ("soft", "limits"),
    [
        ('soft_lower_limit="0.1" soft_upper_limit="1.9"', (0.1, 1.9)),
        ('soft_lower_limit="-9" soft_upper_limit="1.9"', (0.0, 1.9)),
        ('soft_upper_limit="1e16"', (0.0, 2.618)),
        ('soft_lower_limit="0" soft_upper_limit="0"', (0.0, 2.618)),
    ],
)
def test_the_controller_keeps_to_a_safety_controllers_limits(text, saved, soft, limits):
    robot = ET.fromstring(text)
    robot.find("joint[@name='L_KNEE']").append(ET.fromstring(f"<safety_controller {soft}/>"))
    profile = saved(ET.tostring(robot))
    knee = build_robot(profile).body.legs[0].joints[3]
    assert (knee.lower, knee.upper) == pytest.approx(limits, abs=1e-3)
    stop = ET.fromstring(read_urdf(profile)).find("joint[@name='L_KNEE']/limit")
    assert float(stop.get("upper")) == pytest.approx(2.618, abs=1e-3)  # the simulator's
