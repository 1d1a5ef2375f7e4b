"""A calibration finds the simulator's own flaws, and ends at once when it is told to."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from biped_core.profile.loading import load_profile
from biped_walk import Walker
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.faults import dead, offset
from biped_walk.sim.flaws import ORDINARY, PRESETS, sized
from biped_walk.sim.simulator import Simulator

MIX = replace(ORDINARY, delay=0.015, servo_gain=2.0, hip_stiffness=4000.0, mount_stiffness=1200.0)
SWAYING = 2.9  # [s] from the first tick, when the CoM is far to one side


def calibrate(walker, simulator, spoil=lambda sensors: sensors, every=1):
    """Return the figures by their names. The walker ticks at every so many milliseconds."""
    walker.calibrate()
    began = simulator.time
    while walker.task.state == "active":
        targets = walker.tick(spoil(simulator.sense()))
        for _ in range(every):
            simulator.step(targets)
    assert (walker.task.state, walker.state.name) == ("done", "standing"), walker.task.reason
    assert simulator.time - began < 35.0
    return {figure.key.removeprefix("hardware."): figure for figure in walker.calibration}


def assert_true_to(figures, truth):
    """Each figure is near the truth, and within three of its own uncertainties."""

    def check(name, value, tolerance):
        error = abs(figures[name].value - value)
        assert error < min(tolerance, 3.0 * figures[name].uncertainty), figures[name]

    check("delay", truth.delay, 0.003)
    for name in ("hip_servo", "knee_servo", "ankle_servo"):
        if truth.engine == "mujoco":
            check(name, truth.servo_gain, 0.25 * truth.servo_gain)
        else:
            assert figures[name].value > 4.0
    for name, stiffness in (("hip", truth.hip_stiffness), ("mount", truth.mount_stiffness)):
        if stiffness:
            check(f"{name}_compliance", 1.0 / stiffness, 0.2 / stiffness)
        else:
            assert figures[f"{name}_compliance"].value == 0.0
    for axis in "xyz":
        assert abs(figures[f"gyro_bias_{axis}"].value) == pytest.approx(truth.gyro_bias, abs=4e-4)


def hardware_of(walker, folder):
    walker.save_profile(folder / "saved.yaml")
    return load_profile(folder / "saved.yaml").hardware


@pytest.fixture(scope="module")
def recorded(profile, tmp_path_factory):
    """A walker that has been calibrated and has then walked, its figures, and its bag."""
    bag = tmp_path_factory.mktemp("calibration") / "bag"
    with Walker(profile, record=bag) as walker:
        simulator = Simulator(profile, walker.stance, MIX, seed=3)
        figures = calibrate(walker, simulator, every=2)
        walker.set_velocity(0.3, 0.0, 0.0)
        for _ in range(500):
            targets = walker.tick(simulator.sense())
            simulator.step(targets)
            simulator.step(targets)
    return walker, figures, bag


def test_it_finds_a_mix_of_flaws(recorded):
    assert_true_to(recorded[1], MIX)


def test_the_saved_profile_has_each_figure_and_its_uncertainty(recorded, tmp_path):
    walker, figures, _ = recorded
    hardware, text = hardware_of(walker, tmp_path), (tmp_path / "saved.yaml").read_text()
    comments = " ".join(text.replace("#", " ").split())
    for name, value in vars(hardware).items():
        assert value == figures[name].value
        assert "+-" in figures[name].text
        assert figures[name].text in comments
    assert "not identified: the feet bear" in comments
    assert "foot_damping" in text.partition("format:")[0]

    walker.configure({"hardware.delay": 0.02})
    hardware_of(walker, tmp_path)
    assert figures["delay"].text not in (tmp_path / "saved.yaml").read_text()


def test_its_bag_replays_bit_for_bit(recorded, command):
    status, replayed, _ = command("replay", recorded[2], "--json")
    assert (status, replayed["max_joint_error"], replayed["journalled"]) == (0, 0.0, True)


def test_its_bag_gives_the_same_figures_and_a_profile_that_loads(recorded, command, tmp_path):
    walker, figures, bag = recorded
    status, facts, _ = command("robot", "calibrate", "--bag", bag, "--json")
    assert (status, facts["figures"]) == (0, [vars(figure) for figure in walker.calibration])
    assert load_profile(tmp_path / "calibrated.yaml").hardware.delay == figures["delay"].value
    assert Walker.load(tmp_path / "calibrated.yaml").joint_names == walker.joint_names


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--bag", "BAG"], "no whole calibration"),
        (["--bag", "BAG", "--flaws", "late"], "only with the simulator"),
        (["--live"], "needs the profile"),
        (["-o", "taken.yaml"], "--force"),
        (["-o", "taken.yaml/new.yaml"], "no writable folder"),
        (["-o", ".", "--force"], "no plain file"),
        (["--condition", "dealy=0.1"], "delay"),
    ],
)
def test_the_command_refuses_bad_input_and_writes_nothing(
    command, short_bag, tmp_path, arguments, message
):
    (tmp_path / "taken.yaml").write_text("mine")
    arguments = [short_bag if word == "BAG" else word for word in arguments]
    status, _, errors = command("robot", "calibrate", *arguments)
    assert (status, message in errors) == (2, True), errors
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_command_reports_a_robot_that_cannot_stand(command, tmp_path):
    status, facts, _ = command("robot", "calibrate", "--condition", "servo_gain=0.02", "--json")
    assert (status, facts["passed"], bool(facts["reason"])) == (1, False, True)
    assert not list(tmp_path.iterdir())


def test_a_stop_ends_the_motion_smoothly_and_changes_nothing(walk, profile, tmp_path):
    walk.walker.calibrate()
    swaying = walk.run(SWAYING)
    walk.walker.set_velocity(0.0, 0.0, 0.0)
    trace = walk.run(2.0)
    assert (walk.walker.task.state, walk.walker.calibration) == ("cancelled", ())
    assert 0.02 < np.abs(swaying.com.imag).max() < 0.05
    assert np.abs(trace.com[trace.time > SWAYING + 1.0] - trace.com[-1]).max() < 0.003
    steps = np.abs(np.diff(walk.targets, axis=0))
    assert steps[round(1000 * SWAYING) :].max() < 1.5 * steps[1000 : round(1000 * SWAYING)].max()
    assert hardware_of(walk.walker, tmp_path) == profile.hardware


def test_a_walk_that_is_commanded_meanwhile_waits_for_the_motion_to_fade(walk):
    walk.walker.calibrate()
    walk.run(SWAYING)
    walk.walker.set_velocity(0.4, 0.0, 0.0)
    walk.run(0.7)
    assert walk.walker.state.name == "standing"
    assert walk.run(2.5).com[-1].real > 0.3
    assert walk.walker.state.name == "walking"


@pytest.mark.parametrize("force", [350.0, 300j])
def test_a_push_fails_it_and_is_caught(walk, profile, tmp_path, force):
    walk.walker.calibrate()
    walk.run(SWAYING)
    walk.simulator.push(force)
    walk.run(0.1)
    walk.simulator.push(0j)
    walk.run(0.1)
    assert (walk.walker.task.state, "pushed" in walk.walker.task.reason) == ("failed", True)
    assert walk.run(4.0).failures() == []
    assert hardware_of(walk.walker, tmp_path) == profile.hardware


def test_a_dead_sensor_ends_it(walk):
    walk.walker.calibrate()
    walk.run(SWAYING)
    trace = walk.run(4.0, dead("left_wrench"))
    assert (walk.walker.task.state, walk.walker.state.name) == ("failed", "fault")
    assert "sensor" in walk.walker.task.reason
    assert np.abs(trace.com[trace.time > SWAYING + 1.0]).max() < 0.015


def test_it_fails_in_time_on_a_robot_that_never_rises(walk):
    walk.walker.calibrate()
    hanging = replace(walk.simulator.sense(), left_wrench=[0.1] * 6, right_wrench=[0.1] * 6)
    for tick in range(6000):
        walk.walker.tick(replace(hanging, time=0.005 * tick))
    assert walk.walker.task.state == "failed"
    assert "has not come to a stand" in walk.walker.task.reason


@pytest.mark.slow
def test_it_stops_a_walk_first_and_begins_anew_when_it_is_called_again(walk):
    walk.walker.set_velocity(0.4, 0.0, 0.3)
    walk.run(3.0)
    walk.walker.calibrate()
    walk.run(7.0)
    assert_true_to(calibrate(walk.walker, walk.simulator), Conditions())
    assert walk.walker.task.id == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "flaws"),
    [*(("jvrc1", each) for each in ("bush", "play", "waist", "rigid")), ("talos", "flex")],
)
def test_it_finds_the_flaws_of_the_presets(name, flaws):
    if flaws == "rigid":
        pytest.importorskip("pybullet")
    walker, profile = Walker.load(name), load_profile(name)
    truth = sized(PRESETS[flaws], profile.scale)
    assert_true_to(calibrate(walker, Simulator(profile, walker.stance, truth, seed=11)), truth)


@pytest.mark.slow
def test_it_needs_only_coarse_encoders_at_200_hz(profile):
    def coarse(sensors):
        angles = np.round(sensors.joint_positions / 4e-4) * 4e-4  # 14 bits
        return replace(sensors, joint_positions=angles, joint_velocities=None)

    walker, truth = Walker(profile), PRESETS["late"]
    simulator = Simulator(profile, walker.stance, truth, seed=12)
    assert_true_to(calibrate(walker, simulator, coarse, every=5), truth)


@pytest.mark.slow
def test_it_finds_the_zeros_and_the_com_and_finds_them_again_once_they_are_applied(profile):
    walker, truth = Walker(profile), Conditions(payload=5.0, gyro_bias=0.005, attitude_filter=2.0)
    simulator = Simulator(profile, walker.stance, truth, seed=13)
    faults = offset("left_wrench", 0, 12.0), offset("right_wrench", 0, 12.0)
    first, second = (
        calibrate(walker, simulator, lambda sensors: faults[0](faults[1](sensors)))
        for _ in range(2)
    )
    for _ in range(3000):
        simulator.step(walker.tick(faults[0](faults[1](simulator.sense()))))
    true_com, R_world_trunk = simulator.truth()[1:4], simulator.truth()[7:16].reshape(3, 3)
    R_odom_trunk = Rotation.from_quat(walker.estimate.base_quaternion).as_matrix()
    assert np.abs(R_odom_trunk[2] - R_world_trunk[2]).max() < 0.002
    assert abs(first["tilt_x"].value) == pytest.approx(0.005 * 2.0, rel=0.15)
    assert first["shear_x"].value == pytest.approx(12.0, abs=1.0)
    pack = -0.15 + simulator.truth()[4] - true_com[0]  # [m] ahead of the whole CoM
    assert first["com_x"].value == pytest.approx(pack * 5.0 / 62.4, abs=0.003)
    for name in ("shear_x", "com_x", "com_y", "tilt_x", "tilt_y", "gyro_bias_x"):
        assert second[name].value == pytest.approx(
            first[name].value, abs=2 * first[name].uncertainty
        )
