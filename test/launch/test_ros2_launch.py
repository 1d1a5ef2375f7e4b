"""The command `ros2 launch` itself: signals, deaths and bad arguments."""

import os
import pty
import signal
import time

import pytest
from launch_helpers import (
    EXAMPLE,
    PATIENCE,
    Ros2Launch,
    descendants,
    is_running,
    operator,
    reports,
    wait_for,
)

SIM = ("sim.launch.py",)
REPLAY = ("replay.launch.py",)
ROBOT = ("robot.launch.py", "robot:=jvrc1")
STARTED = (*ROBOT, f"description:={EXAMPLE}", "use_sim_time:=true", "enable:=true")


@pytest.fixture
def terminal():
    """With one for its input, launch leaves it to the terminal to signal the processes."""
    ours, theirs = pty.openpty()
    yield theirs
    os.close(ours)
    os.close(theirs)


@pytest.mark.parametrize(
    ("words", "send", "number"),
    [
        pytest.param(SIM, os.killpg, signal.SIGINT, id="ctrl-c in the simulator"),
        pytest.param(STARTED, os.killpg, signal.SIGINT, id="ctrl-c on a robot"),
        pytest.param(STARTED, os.killpg, signal.SIGHUP, id="the terminal closes"),
        pytest.param(STARTED, os.kill, signal.SIGTERM, id="launch is terminated"),
        pytest.param(STARTED, os.kill, signal.SIGKILL, id="launch is killed"),
    ],
)
def test_a_signal_in_mid_walk_ends_at_a_stand_and_leaves_no_process(words, send, number, terminal):
    with Ros2Launch(*words, stdin=terminal) as launch, operator() as user:
        user.walk()
        processes = descendants(launch.pid)
        send(launch.pid, number)
        if number == signal.SIGINT:
            user.wait(lambda: "ctrl-c" in launch.output)
            send(launch.pid, number)  # an impatient user changes nothing
        user.wait(lambda: not any(map(is_running, processes)))
        user.assert_stands()
        assert "process has died" not in launch.output


@pytest.mark.parametrize("pause", [0.0, 0.0002, 0.002])
def test_launch_ends_however_often_ctrl_c_is_pressed(pause):
    with Ros2Launch(*ROBOT, "ros2_control:=none", "joy:=false") as launch:
        wait_for(lambda: launch.pid_of("joystick_teleop"))
        wait_for(
            lambda: launch.poll() is not None,
            lambda: launch.send_signal(signal.SIGINT) or time.sleep(pause),
        )
        # A node that is interrupted while Python starts "has died"; launch must see each one end.
        assert launch.output.count("process has ") == launch.output.count("process started")


def test_a_planner_is_started_again_and_the_balancer_is_not():
    with Ros2Launch(*SIM) as launch, operator() as user:
        user.walk()
        names = "joystick_teleop", "step_planner", "gait_planner", "balance_controller", "biped"
        pids = {name: launch.pid_of(name) for name in names}

        def kill_and_await_another(name):
            os.kill(pids[name], signal.SIGKILL)
            pids[name] = user.wait(lambda: {launch.pid_of(name)} - {None, pids[name]}).pop()

        user.speed = None
        kill_and_await_another("gait_planner")
        user.wait(lambda: not user.state.startswith(("walking", "stopping")))
        user.wait(lambda: max(map(abs, user.joints.velocity)) < 0.1)
        user.assert_stands()
        assert all(map(is_running, pids.values()))

        os.kill(pids.pop("balance_controller"), signal.SIGKILL)
        kill_and_await_another("step_planner")
        kill_and_await_another("joystick_teleop")
        assert launch.pid_of("balance_controller") is None
        assert all(map(is_running, pids.values()))


def test_a_recorded_walk_is_replayed_under_a_namespace_of_its_own(tmp_path):
    with Ros2Launch(*SIM, f"record:={tmp_path / 'bag'}", "joy:=false"), operator() as user:
        user.walk()
    with Ros2Launch(*REPLAY, f"bag:={tmp_path / 'bag'}") as launch, operator("/replay") as user:
        user.wait(lambda: user.state.startswith("walking"))
        publishers = {each["node"]: each for each in reports("robot_state_publisher", 2)}
        publisher, (rviz,) = publishers["/replay/robot_state_publisher"], reports("rviz2")
        assert publisher["joint_states"] == "/replay/shown_joints"
        assert publisher["tf"] == rviz["tf"] == "/replay/tf"
        assert user.joints is None
        assert launch.pid_of("balance_controller") is None


def test_spawning_into_a_running_manager_starts_no_other():
    with Ros2Launch(*ROBOT, "ros2_control:=spawn", "joy:=false") as launch:
        assert len(reports("spawner", 5)) == 5
        wait_for(lambda: launch.pid_of("joystick_teleop"))
        for absent in ("ros2_control_node", "robot_state_publisher", "game_controller_node"):
            assert absent not in launch.output


def test_the_simulator_keeps_to_loopback_without_a_setting():
    from launch import LaunchContext

    from biped_walk.bringup.actions import sim_launch

    for name in list(os.environ):
        if name.endswith(("_PROFILES_FILE", "_DISCOVERY_RANGE")):
            del os.environ[name]
    context = LaunchContext()
    for entity in sim_launch().entities:
        entity.visit(context)  # which makes the actions for the processes, and starts none
    assert context.environment["FASTDDS_DEFAULT_PROFILES_FILE"].endswith("loopback_dds.xml")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ((*SIM, "robot:=jvrc"), "neither a profile's path nor built in"),
        ((*SIM, "enable:=maybe"), "give true or false"),
        (ROBOT[:1], "add robot:="),
        (ROBOT, "has no <ros2_control>"),
        (REPLAY, "add bag:="),
        ((*REPLAY, f"bag:={EXAMPLE}"), "no bag"),
    ],
)
def test_bad_input_gets_one_message_and_starts_nothing(words, message):
    with Ros2Launch(*words) as launch:
        assert launch.wait(PATIENCE) == 1
        assert launch.output.count("[ERROR]") == launch.output.count(message) == 1
        assert "Traceback" not in launch.output
        assert "process started" not in launch.output
