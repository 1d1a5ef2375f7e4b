import importlib
import json
import os
import shutil
import signal
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from biped_core.geometry.spatial import flat
from biped_core.messages.plan import feet_at, pendulum_at
from biped_core.model.robot import build_robot
from biped_core.profile.loading import config_folder, load_profile
from biped_walk import Walker
from biped_walk.cli.main import main
from biped_walk.runtime.network import stay_on_loopback
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import TRACE_TICKS, Trace, has_fallen

stay_on_loopback()  # before any test loads rclpy
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.relative_to(Path(__file__).parent).parts[0] in ("ros", "launch"):
            item.add_marker("slow")


@pytest.fixture(scope="session")
def profile():
    return load_profile("jvrc1")


@pytest.fixture(scope="session")
def robot(profile):
    return build_robot(profile)


@pytest.fixture
def edited_profile(tmp_path):
    """Write the built-in profile with one text replaced and some appended, and give its path."""

    def write(old="", new="", extra=""):
        text = (config_folder() / "jvrc1.yaml").read_text()
        assert old in text
        path = tmp_path / "robot.yaml"
        path.write_text(text.replace(old, new, 1) + extra)
        return path

    return write


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Give `install(package, source, kind, name=attribute, ...)`, for child processes too."""
    site, packages = tmp_path / "site", []
    site.mkdir()
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)

    def install(package, source, kind="generator", **attributes):
        (site / f"{package}.py").write_text(source)
        (info := site / f"{package}-1.0.dist-info").mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
        lines = [f"{name} = {package}:{attribute}" for name, attribute in attributes.items()]
        (info / "entry_points.txt").write_text("\n".join([f"[biped_walk.{kind}s]", *lines]))
        os.utime(site, ns=(len(packages), len(packages)))  # the list of packages is cached by this
        packages.append(package)
        importlib.invalidate_caches()
        return info

    yield install
    for package in packages:
        sys.modules.pop(package, None)


@pytest.fixture
def page():
    """A page of headless Chromium that can reach only 127.0.0.1. Its `problems` list its errors."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("Chromium is not installed")
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    flags += ["--disable-quic", "--no-proxy-server", "--enable-unsafe-swiftshader"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.set_default_timeout(120_000)
        page.problems = []
        page.on("pageerror", lambda error: page.problems.append(str(error)))
        yield page
        browser.close()


@pytest.fixture(scope="session")
def tape(profile, tmp_path_factory):
    """Record a simulated walk without ROS. Give its bag, and the time of its fall or None."""

    def record(
        seconds, speed=0.4, meddle=None, walker_profile=profile, method="takenaka", **conditions
    ):
        bag = tmp_path_factory.mktemp("bag") / "walk"
        walker = Walker(walker_profile, method, record=bag)
        simulator = Simulator(profile, walker.stance, Conditions(**conditions), seed=5)
        standing, fell = simulator.truth(), None
        walker.set_velocity(speed, 0.0, 0.0)
        while simulator.time < seconds and fell is None:
            sensors = simulator.sense()
            if meddle:
                meddle(simulator, walker, sensors)
            simulator.step(walker.tick(sensors))
            if simulator.ticks % 10 == 0 and has_fallen(simulator.truth(), standing):
                fell = simulator.time
        walker.close()
        return bag, fell

    return record


@pytest.fixture(scope="session")
def short_bag(tape):
    """A clean walk of 2 s. No test may change it."""
    return tape(2.0)[0]


@pytest.fixture
def copy_bag(tmp_path):
    """Write a bag anew with the rosbags library. `edit` maps a topic, its log time [s] from the
    start and its data to a list of (topic, data)."""
    from rosbags.rosbag2 import CompressionFormat, CompressionMode, Reader, StoragePlugin, Writer

    def copy(bag, edit=None, storage="MCAP", compression="NONE"):
        folder, connections = Path(tempfile.mkdtemp(dir=tmp_path), "copy"), {}
        writer = Writer(folder, version=9, storage_plugin=StoragePlugin[storage])
        writer.set_compression(CompressionMode[compression], CompressionFormat.ZSTD)
        with Reader(bag) as reader, writer:
            for source, logged, data in reader.messages():
                time = 1e-9 * (logged - reader.start_time)
                for topic, new in (
                    edit(source.topic, time, data) if edit else [(source.topic, data)]
                ):
                    if topic not in connections:
                        about = {"msgdef": source.msgdef.data, "rihs01": source.digest}
                        connections[topic] = writer.add_connection(topic, source.msgtype, **about)
                    writer.write(connections[topic], logged, new)
        return folder

    return copy


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Run `biped` in this process. Give its status, its JSON or else its text, and its errors."""

    def run(*arguments):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["biped", *map(str, arguments)])
        monkeypatch.setattr(signal, "signal", lambda *_: None)
        capsys.readouterr()
        with pytest.raises(SystemExit) as ending:
            main()
        out, errors = capsys.readouterr()
        return ending.value.code, json.loads(out) if out.startswith("{") else out, errors

    return run


class Walk:
    """A walker in the simulator, driven by a test. `fault` may spoil or lose each sample."""

    def __init__(
        self, profile, sway=False, angles=None, seed=0, real=None, method="takenaka", **conditions
    ):
        """`real` is the profile of the simulated robot, if that differs."""
        self.walker = Walker(profile, method, sway=sway)
        angles = self.walker.stance if angles is None else angles
        self._real = real or profile
        self.simulator = Simulator(self._real, angles, Conditions(**conditions), seed)
        self.targets, self._rows, self._size = [], [], profile.sole.size

    def run(self, seconds, fault=None):
        for _ in range(round(seconds * 1000)):
            sensors = self.simulator.sense()
            sensors = fault(sensors) if fault else sensors
            self.targets.append(self.walker.tick(sensors) if sensors else self.targets[-1])
            if self.simulator.ticks % TRACE_TICKS == 0:
                self._rows.append(self.simulator.truth())
            self.simulator.step(self.targets[-1])
        return Trace(self._rows, self._size)

    def hoist(self, height, seconds, fault=None):
        """Run while a harness raises the pelvis by `height` [m], and holds it there."""
        model, data = self.simulator.model, self.simulator.data
        start, ticks = data.qpos[:3].copy(), self.simulator.ticks
        weight = model.body_subtreemass[1] * 9.81

        def pull(sensors):
            rise = height * min((self.simulator.ticks - ticks) / 300, 1.0)
            force = 2e4 * (start + (0, 0, rise) - data.qpos[:3]) - 1500 * data.qvel[:3]
            data.qfrc_applied[:3] = force + (0, 0, weight)
            data.qfrc_applied[3:6] = -3000 * data.qpos[4:7] * (1, 1, 0) - 60 * data.qvel[3:6]
            return fault(sensors) if fault else sensors

        trace = self.run(seconds, pull)
        data.qfrc_applied[:] = 0.0
        return trace

    def stand_up(self):
        """Put the robot back in its stance, with a clock that starts anew."""
        self.simulator = Simulator(self._real, self.walker.stance, Conditions())
        self._rows.clear()


@pytest.fixture
def new_walk(profile):
    return lambda profile=profile, **options: Walk(profile, **options)


@pytest.fixture
def walk(new_walk):
    return new_walk()


@pytest.fixture(scope="session")
def assert_ends_at_rest(robot):
    """Check that `after` [s] from now a plan stands on both feet, at rest midway between them."""

    def check(plan, after=10.0, tolerance=1e-6):
        left, right = feet_at(robot, plan, plan.time + after)
        position, velocity, acceleration = pendulum_at(plan, robot.masses.omega, plan.time + after)
        off_centre = position - flat(left.position + right.position) / 2
        assert left.max_load == right.max_load == 1.0
        assert abs(off_centre) + abs(velocity) + abs(acceleration) < tolerance

    return check
