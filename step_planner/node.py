"""The node `step_planner`: commands and progress in, footsteps and the task's status out."""

import math
from dataclasses import replace
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from std_msgs.msg import Float64MultiArray

from biped_core.errors import CommandError
from biped_core.profile import Profile
from biped_core.records import Footsteps, PadCommand, Progress
from biped_core.robot import build_robot
from biped_core.ros import topics
from biped_core.ros.loop import Loop
from biped_core.ros.stage import parameter, run_stage
from biped_core.ros.wire import Inlet, Outlet
from biped_core.spatial import from_quaternion, yaw_of
from step_planner.footstep_list import SIDES, Footstep
from step_planner.planner import StepPlanner
from step_planner.task import TaskStatus


class StepPlannerNode:
    """Answers each report of progress."""

    def __init__(self, loop: Loop, profile: Profile) -> None:
        node = loop.node
        stamped = parameter(node, "enable_stamped_cmd_vel", False, "cmd_vel is a TwistStamped")
        self._planner = StepPlanner(build_robot(profile))
        self._timeout, self._log = profile.steps.command_timeout, node.get_logger()
        self._connected = False
        self._outlet = Outlet(node, Footsteps)
        self._pad, self._progress = Inlet(loop, PadCommand), Inlet(loop, Progress)
        self._task = node.create_publisher(DiagnosticStatus, topics.TASK, topics.LATCHED)
        self._reported = self._planner.status
        self._report(self._reported)
        twist = TwistStamped if stamped else Twist
        loop.subscribe(twist, topics.CMD_VEL, self._on_velocity, topics.NEWEST)
        loop.subscribe(PoseStamped, topics.GOAL, self._on_goal, topics.RELIABLE)
        loop.subscribe(Float64MultiArray, topics.FOOTSTEP_LIST, self._on_list, topics.RELIABLE)

    def work(self, ending: bool) -> bool:
        """See `Stage.work`."""
        planner = self._planner
        if self._pad.take():
            planner.set_pad(self._pad.record)
        if self._progress.take():
            planner.update(self._progress.record)
            self._outlet.send(planner.footsteps)
        elif not self._connected and self._pad.heard and self._progress.matched:
            self._connected = True
            self._outlet.send(planner.footsteps)
        if planner.status is not self._reported:
            if replace(planner.status, distance=self._reported.distance) != self._reported:
                self._report(planner.status)
            self._reported = planner.status
        return not ending

    def _on_velocity(self, message: Any) -> None:
        twist = getattr(message, "twist", message)
        try:
            self._planner.set_velocity(
                twist.linear.x, twist.linear.y, twist.angular.z, self._timeout
            )
        except CommandError as error:
            self._log.error(f"{topics.CMD_VEL}: {error}", throttle_duration_sec=5.0)

    def _on_goal(self, goal: PoseStamped) -> None:
        try:
            self._planner.walk_to(*_goal_pose(goal))
            self._reported = TaskStatus()
        except CommandError as error:
            self._report(TaskStatus("refused", reason=str(error)))

    def _on_list(self, message: Float64MultiArray) -> None:
        try:
            self._planner.follow(_footsteps(list(message.data)))
            self._reported = TaskStatus()
        except CommandError as error:
            self._report(TaskStatus("refused", reason=str(error)))

    def _report(self, status: TaskStatus) -> None:
        if status.reason:
            self._log.warning(f"task {status.state}: {status.reason}")
        values = {
            "steps": status.steps,
            "distance": f"{status.distance:.3f}",
            "reason": status.reason,
        }
        message = DiagnosticStatus(name=topics.TASK, message=status.state)
        message.level = DiagnosticStatus.WARN if status.reason else DiagnosticStatus.OK
        message.values = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
        self._task.publish(message)


def _goal_pose(goal: PoseStamped) -> tuple[float, float, float]:
    frame, position, turn = goal.header.frame_id, goal.pose.position, goal.pose.orientation
    if frame.rpartition("/")[2] not in ("", "odom"):
        raise CommandError(f"the goal is refused: its frame_id is {frame!r}; it must be 'odom'")
    quaternion = turn.x, turn.y, turn.z, turn.w
    if not 1e-6 < math.hypot(*quaternion) < 1e6:
        raise CommandError(
            f"the goal is refused: its orientation {quaternion} is no unit quaternion"
        )
    return position.x, position.y, yaw_of(from_quaternion(*quaternion))


def _footsteps(data: list[float]) -> list[Footstep]:
    if len(data) % 5 or not set(data[::5]) <= {0.0, 1.0}:
        raise CommandError(
            f"the list is refused: it has {len(data)} numbers; it needs five for each step: "
            "side (0 left, 1 right), x, y, z, yaw"
        )
    rows = (data[start : start + 5] for start in range(0, len(data), 5))
    return [Footstep(SIDES[int(side)], *pose) for side, *pose in rows]


def main() -> None:
    """Run the node."""
    run_stage("step_planner", StepPlannerNode)


if __name__ == "__main__":
    main()
