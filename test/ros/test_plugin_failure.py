"""Plug-ins from another package walk in the nodes, and raise there."""

from pathlib import Path

from geometry_msgs.msg import PoseStamped, Twist, Vector3
from std_srvs.srv import SetBool, Trigger

EXAMPLE = (Path(__file__).parents[2] / "examples" / "new_generator.py").read_text()
FLAKY = """
class Flaky(TextbookGenerator):
    failed = False

    def replan(self, estimate, footsteps, plan, progress):
        super().replan(estimate, footsteps, plan, progress)
        if progress.taken == 2 and not self.failed:
            self.failed = True
            raise RuntimeError("no solution")
"""


FAILING_SOLVER = """
class Solver:
    def __init__(self, setup):
        pass

    def update(self, state, reference, body, joints):
        joints.offsets[0] += 0.001  # so that a replay without it would differ
        assert reference.now.feet[0].position[0] < 0.1, "too far"
"""


def test_the_built_in_solver_takes_over_and_the_bag_replays(
    install, node, biped, stock, command, tmp_path
):
    install("failing", FAILING_SOLVER, "solver", mine="Solver")
    arguments = "--sim-time", "--enable", "--solver", "mine", "--record", str(tmp_path / "bag")
    process = biped("run", "--robot", "jvrc1", *arguments)
    forward = node.create_publisher(Twist, "cmd_vel", 1), Twist(linear=Vector3(x=0.3))
    stock.start(forward[0])
    assert stock.run(6.5, forward).failures() == []
    assert stock.states[-1].startswith("fault: the solver 'mine' raised AssertionError: too far")
    process.ctrl_c()
    stock.wait(lambda: process.poll() is not None)
    assert command("replay", tmp_path / "bag", "--json")[1]["matches"]


def test_the_task_fails_the_robot_stands_and_a_reset_walks_on(
    install, node, biped, stock, command, tmp_path
):
    install("flaky", EXAMPLE + FLAKY, flaky="Flaky")
    arguments = "--sim-time", "--enable", "--method", "flaky", "--record", str(tmp_path / "bag")
    process = biped("run", "--robot", "jvrc1", *arguments)
    goals = node.create_publisher(PoseStamped, "goal_pose", 1)
    forward = node.create_publisher(Twist, "cmd_vel", 1), Twist(linear=Vector3(x=0.2))
    stock.start(goals, forward[0])
    goal = PoseStamped()
    goal.pose.position.x = 2.0
    goals.publish(goal)
    while not stock.states[-1].startswith("fault"):
        assert stock.run(0.1).time[-1] < 10.0
    assert stock.run(4.0, forward).failures() == []
    assert stock.states[-1].endswith("s: RuntimeError: no solution")
    assert stock.tasks[-1].message == "failed"

    for kind, name, fields in ((Trigger, "reset", {}), (SetBool, "enable", {"data": True})):
        client = node.create_client(kind, f"walk/{name}")
        stock.wait(client.service_is_ready)
        pending = client.call_async(kind.Request(**fields))
        while not (answer := stock.loop.answer(client, pending)):
            stock.run(0.01)
        assert answer.success
    assert not stock.run(1.5, forward).fell
    assert stock.states[-1] == "walking"

    process.ctrl_c()
    stock.wait(lambda: process.poll() is not None)
    assert command("replay", tmp_path / "bag", "--json")[1]["matches"]
