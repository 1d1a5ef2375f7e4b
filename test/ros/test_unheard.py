"""Commands that a node cannot hear, and goals that are another robot's."""

import time
from contextlib import ExitStack

import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from rclpy.duration import Duration
from rclpy.qos import QoSProfile
from std_msgs.msg import Float64, Float64MultiArray, String

from biped_core.ros import qos, topics, unheard
from biped_core.ros.loop import Loop
from biped_core.ros.stage import ros_node
from joystick_teleop.node import TeleopNode
from step_planner.node import StepPlannerNode


@pytest.fixture
def run_until(node, profile, monkeypatch):
    """Give `start(parameter)`, which gives `run(until)` for the two nodes and the test's loop."""
    monkeypatch.setattr(unheard, "_PERIOD", 0.05)

    def start(parameter):
        words = ["node", "--ros-args", "-p", parameter, "-r", "walk/jump:=leap"]
        makers, ours = (TeleopNode, StepPlannerNode), Loop(node)
        loops = [Loop(stack.enter_context(ros_node(make.__name__, words))) for make in makers]
        stages = [make(loop, profile) for make, loop in zip(makers, loops, strict=True)]

        def run(until):
            deadline = time.monotonic() + 60.0
            while not until():
                assert time.monotonic() < deadline
                for loop, stage in zip(loops, stages, strict=True):
                    loop.spin(0.005)
                    stage.work(False)
                ours.spin(0.0)

        return ours, run

    with ExitStack() as stack:
        yield start


@pytest.mark.parametrize(("stamped", "twist"), [(False, TwistStamped), (True, Twist)])
def test_each_is_named_with_its_remedy_while_it_is_there(node, run_until, capfd, stamped, twist):
    loop, run = run_until(f"enable_stamped_cmd_vel:={stamped}")
    intents, reliable = [""], "make the publisher reliable"
    loop.subscribe(String, topics.INTENT, lambda intent: intents.append(intent.data), qos.LATCHED)
    wrong = {
        "cmd_vel": (twist, 1, f"or set enable_stamped_cmd_vel to {str(not stamped).lower()}"),
        "goal_pose": (PoseStamped, qos.NEWEST, reliable),
        "walk/footsteps": (Float64MultiArray, qos.NEWEST, reliable),
        "leap": (Float64, qos.NEWEST, reliable),
        "walk/hop": (Float64, 1, "publish std_msgs/msg/Float64MultiArray"),
        "joy": (Twist, 1, "publish sensor_msgs/msg/Joy"),
    }
    senders = [node.create_publisher(kind, name, how) for name, (kind, how, _) in wrong.items()]
    run(lambda: intents[-1].count("from /test is ignored") == len(wrong))
    lines = capfd.readouterr().err.splitlines()
    for name, (*_, remedy) in wrong.items():
        (line,) = [line for line in lines if f"/{name} from /test" in line]
        assert line.endswith(remedy)
        assert line.partition("]: ")[2] in intents[-1]
    for sender in senders:
        node.destroy_publisher(sender)
    run(lambda: "ignored" not in intents[-1])


def test_any_other_clash_of_qos_is_given_in_the_middlewares_words(node):
    hurried = QoSProfile(depth=1, deadline=Duration(seconds=1))
    listeners = [node.create_subscription(String, "chat", print, how) for how in (hurried, 1)]
    node.create_publisher(String, "chat", 1)
    (sentence,) = unheard.unheard(node, listeners)
    assert "deadline" in sentence


def test_a_goal_is_in_this_robots_odom(node, run_until):
    loop, run = run_until("frame_prefix:=hrp_")
    tasks, goals = [], node.create_publisher(PoseStamped, topics.GOAL, 1)
    loop.subscribe(DiagnosticStatus, topics.TASK, tasks.append, qos.LATCHED)
    run(lambda: tasks and goals.get_subscription_count())
    outcomes = {"other/odom": "refused", "hrp_odom": "active", "hrp_map": "refused"}
    for frame, outcome in (outcomes | {"odom": "active", "": "active"}).items():
        goal = PoseStamped()
        goal.header.frame_id = frame
        tasks.clear()
        goals.publish(goal)
        run(lambda: tasks)
        assert tasks[-1].message == outcome, frame
