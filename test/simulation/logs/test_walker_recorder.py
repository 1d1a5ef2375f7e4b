"""A bag of a `Walker` replays to the last bit, whatever the walker was given."""

import errno
import gc
import math
import os
import subprocess
import sys
from dataclasses import replace

import pytest

from biped_walk import BipedError, Footstep, Walker
from biped_walk.logs.bag.reading import open_recording
from biped_walk.logs.bag.writer import BagWriter
from biped_walk.sim import faults
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.simulator import Simulator
from biped_walk.view.playback import Playback

FOOTHOLDS = [Footstep(("left", "right")[k % 2], 0.1 * k, 0.1 * (-1) ** k) for k in range(6)]


class Loop:
    """A user's loop, which counts its ticks."""

    def __init__(self, profile, walker):
        self.walker, self.ticks = walker, 0
        self.simulator, self._targets = Simulator(profile, walker.stance, Conditions()), None

    def run(self, seconds, spoil=lambda sensors: sensors):
        for _ in range(round(1000 * seconds)):
            if sensors := spoil(self.simulator.sense()):
                self._targets = self.walker.tick(sensors)
                self.ticks += 1
            self.simulator.step(self._targets)


def assert_replays(command, bag, ticks):
    status, summary, _ = command("replay", bag, "--json")
    assert (status, summary["journalled"]) == (0, True)
    assert (summary["max_joint_error"], summary["commands"]) == (0.0, ticks)


def test_velocities_goals_lists_and_refusals_replay(profile, command, tmp_path):
    with Walker.load("jvrc1", record=tmp_path / "walk") as walker:
        loop = Loop(profile, walker)
        walker.follow(iter(FOOTHOLDS), step_off=True)
        loop.run(1.8)
        loop.simulator.push(400j)
        loop.run(0.1)
        loop.simulator.push(0j)
        loop.run(0.8)
        walker.set_velocity(0.3, 0.0, 0.2)
        for refused in (
            lambda: walker.set_velocity("fast", 0.0, 0.0),
            lambda: walker.walk_to(math.nan, 0.0, 0.0),
            lambda: walker.follow([Footstep("left", 0.0, 0.1), Footstep("right", 9.0, 0.0)]),
            lambda: walker.jump(0.1),
            lambda: walker.tick(replace(loop.simulator.sense(), imu_gyro=[0.0])),
        ):
            with pytest.raises(BipedError):
                refused()
        loop.run(1.2)  # longer than a velocity on cmd_vel would last
        walker.reset()
        loop.run(0.6)
        walker.walk_to(1.0, 0.0, 0.0)
        loop.run(0.6)
        walker.follow(FOOTHOLDS)
        loop.run(0.6)
    assert_replays(command, "walk", loop.ticks)


def test_a_jump_before_the_first_tick_and_hops_replay(profile, command, tmp_path):
    with Walker.load("jvrc1", "ugurlu", record=tmp_path / "walk") as walker:
        loop = Loop(profile, walker)
        walker.jump(0.1)
        loop.run(2.5)
        assert walker.task.steps == 1
        walker.hop("left", 10**400, 0.1)
        loop.run(2.5)
        assert walker.task.steps > 0
    assert_replays(command, "walk", loop.ticks)


def test_a_sway_odd_samples_a_fault_and_its_reset_replay_and_open(profile, command, tmp_path):
    with Walker.load("jvrc1", sway=True, record=tmp_path / "walk") as walker:
        loop = Loop(profile, walker)
        loop.run(0.002, lambda sensors: replace(sensors, time=math.nan))
        loop.run(1.0, lambda sensors: replace(sensors, time=sensors.time - 0.5))
        while walker.state.name != "standing" and loop.simulator.time < 20.0:
            loop.run(0.5, faults.stamped(-0.5))
        for shift in (math.nan, math.inf, -1e300, 1e12, -0.501):
            loop.run(0.001, faults.stamped(shift))
            loop.run(0.05, faults.stamped(-0.5))
        loop.run(0.01, faults.stalled())
        loop.run(0.05, lambda s: replace(s, time=s.time - 0.5, joint_velocities=None))
        loop.run(0.3, faults.dead("left_wrench"))
        assert walker.state.name == "fault"
        loop.run(1.0)
        walker.reset()
        walker.set_velocity(0.2, 0.0, 0.0)
        loop.run(1.0)
        assert walker.state.name == "walking"
    assert_replays(command, "walk", loop.ticks)
    status, summary, _ = command("report", "walk", "--json")
    assert (status, summary["fell"]) == (0, False)
    with open_recording(tmp_path / "walk") as recording:
        assert {"rising", "fault", "walking"} <= {state.name for _, state in recording.states}
        assert Playback(recording).snapshot(1e3).state == "walking"


def test_a_walker_that_is_dropped_finishes_its_bag(profile, command, tmp_path):
    Loop(profile, Walker.load("jvrc1", record=tmp_path / "walk")).run(0.103)
    gc.collect()
    assert (tmp_path / "walk/metadata.yaml").exists()
    assert_replays(command, "walk", 103)


@pytest.mark.parametrize(("ending", "kept"), [("raise RuntimeError", 303), ("os._exit(1)", 250)])
def test_a_program_that_dies_leaves_a_bag(command, tmp_path, ending, kept):
    program = f"""if True:
        import os
        from biped_walk import Sensors, Walker
        walker = Walker.load("jvrc1", record={str(tmp_path / "walk")!r})
        still = dict(imu_quaternion=(0, 0, 0, 1), imu_gyro=(0, 0, 0), imu_accel=(0, 0, 9.81))
        still |= dict(left_wrench=(0, 0, 300, 0, 0, 0), right_wrench=(0, 0, 300, 0, 0, 0))
        for tick in range(303):
            walker.tick(Sensors(time=tick / 1000, joint_positions=walker.stance, **still))
        {ending}
    """
    subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=600)
    assert_replays(command, "walk", kept)


def test_a_full_disk_ends_the_bag_and_not_the_walk(profile, command, tmp_path, monkeypatch, caplog):
    def write(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with Walker.load("jvrc1", record=tmp_path / "walk") as walker:
        loop = Loop(profile, walker)
        loop.run(0.25)
        monkeypatch.setattr(BagWriter, "write", write)
        loop.run(0.25)
    assert caplog.text.count("No space left") == 1
    assert_replays(command, "walk", 250)


def test_a_bad_folder_or_method_leaves_the_disk_as_it_was(tmp_path):
    for options, message in [
        ({"record": tmp_path}, "never overwrites"),
        ({"record": True}, "give the path of a new folder"),
        ({"record": tmp_path / "walk", "method": "takenak"}, "did you mean 'takenaka'"),
    ]:
        with pytest.raises(BipedError, match=message):
            Walker.load("jvrc1", **options)
    assert list(tmp_path.iterdir()) == []


def test_a_generator_that_fails_and_the_reset_replay(install, profile, command, tmp_path):
    source = """if True:
        from gait_planner.takenaka.generator import TakenakaGenerator

        class Flaky(TakenakaGenerator):
            def replan(self, estimate, *records):
                super().replan(estimate, *records)
                assert not 1.5 <= estimate.time < 1.51
    """
    install("flaky", source, flaky="Flaky")
    with Walker.load("jvrc1", "flaky", record=tmp_path / "walk") as walker:
        loop = Loop(profile, walker)
        walker.set_velocity(0.2, 0.0, 0.0)
        loop.run(5.0)
        assert "AssertionError" in walker.state.reason
        walker.reset()
        walker.set_velocity(0.2, 0.0, 0.0)
        loop.run(1.0)
        assert walker.state.name == "walking"
    assert_replays(command, "walk", loop.ticks)
