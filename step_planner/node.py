"""The node `step_planner`: commands and progress in, footsteps and the task's status out."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from std_msgs.msg import Float64, Float64MultiArray, String
from std_srvs.srv import SetBool

from biped_core.errors import CommandError
from biped_core.messages import journal
from biped_core.messages.commands import PadCommand
from biped_core.messages.footsteps import Footsteps, Progress
from biped_core.messages.state import State
from biped_core.model.robot import build_robot
from biped_core.model.tuning import Tuning
from biped_core.profile.changes import Changes
from biped_core.profile.schema import Profile
from biped_core.ros import qos, topics
from biped_core.ros.journal_topic import JournalTopic
from biped_core.ros.loop import Loop
from biped_core.ros.settings_topic import follow
from biped_core.ros.stage import Stage, frame_prefix, parameter, run_stage
from biped_core.ros.unheard import UnheardWatch
from biped_core.ros.wire import Inlet, Outlet
from step_planner.messages import asked_hops, goal_pose, listed_rows
from step_planner.planner import StepPlanner
from step_planner.task import TaskStatus

_NO_TELEOP = "the joystick node is silent, so no button could stop a walk"
_TWIST_REMEDIES = {
    (topics.CMD_VEL, "geometry_msgs/msg/Twist"): "set enable_stamped_cmd_vel to false",
    (topics.CMD_VEL, "geometry_msgs/msg/TwistStamped"): "set enable_stamped_cmd_vel to true",
}


class StepPlannerNode(Stage):
    """Answers each report of progress."""

    def __init__(self, loop: Loop, profile: Profile) -> None:
        node = loop.node
        stamped = parameter(node, "enable_stamped_cmd_vel", False, "cmd_vel is a TwistStamped")
        self._prefix = frame_prefix(node)
        self._tuning = Tuning(profile, build_robot(profile))
        self._planner, self._log = StepPlanner(self._tuning.robot), node.get_logger()
        self._connected = False
        self._journal = JournalTopic(node, "step_planner", profile)
        self._outlet = Outlet(node, Footsteps, self._journal)
        self._progress = Inlet(loop, Progress)
        self._intents = node.create_publisher(String, topics.INTENT, qos.LATCHED)
        self._intent = self._planner.intent
        self._sent: State | None = None
        self._pad_refusal = self._refusal = ""  # the latter of a command, until the next
        self._heartbeat: tuple[float, float] | None = None  # [s] on the wall's and sensors' clocks
        follow(loop, self._journal, self._on_settings)
        loop.subscribe(String, topics.HEARTBEAT, self._on_heartbeat, qos.NEWEST)
        loop.subscribe(String, topics.FAILURE, self._on_failure, qos.LATCHED)
        self._pad: Inlet[PadCommand] = Inlet(loop, PadCommand, self._on_pad)
        self._task = node.create_publisher(DiagnosticStatus, topics.TASK, qos.LATCHED)
        self._reported = self._planner.status
        self._report(self._reported)
        twist = TwistStamped if stamped else Twist
        inputs = [
            loop.subscribe(twist, topics.CMD_VEL, self._on_velocity, qos.NEWEST),
            loop.subscribe(PoseStamped, topics.GOAL, self._on_goal, qos.RELIABLE),
            loop.subscribe(Float64MultiArray, topics.FOOTSTEP_LIST, self._on_list, qos.RELIABLE),
            loop.subscribe(Float64, topics.JUMP, self._on_jump, qos.RELIABLE),
            loop.subscribe(Float64MultiArray, topics.HOP, self._on_hop, qos.RELIABLE),
        ]
        self._unheard = UnheardWatch(node, inputs, _TWIST_REMEDIES)
        node.create_service(SetBool, topics.CALIBRATE, self._on_calibrate)

    def work(self, ending: bool) -> bool:
        """See `Stage.work`."""
        planner = self._planner
        if self._heartbeat is None or not self._pad.heard:  # a stop may be latched
            self._unheard.look()
            return not ending
        if self._progress.take():
            planner.veto = self._watch_teleop(*self._heartbeat)
            serial = self._progress.serial
            self._journal.write(journal.PROGRESS, journal.pack(serial, bool(planner.veto)))
            planner.update(self._progress.record)
            self._outlet.send(planner.footsteps)
        elif not self._connected and self._progress.matched:
            self._connected = True
            self._outlet.send(planner.footsteps)
        self._tell_intent()
        if planner.status is not self._reported:
            if replace(planner.status, distance=self._reported.distance) != self._reported:
                self._report(planner.status)
            self._reported = planner.status
        self._unheard.look()  # last, so that no answer waits for it
        return not ending

    def close(self) -> None:
        """See `Stage.close`."""
        self._journal.close()

    def _on_settings(self, changes: Changes) -> None:
        self._tuning.take_at_once(changes)
        self._planner.set_robot(self._tuning.robot)

    def _on_pad(self, pad: PadCommand) -> None:
        self._journal.write(journal.PAD, journal.pack(self._pad.serial))
        try:
            self._planner.set_pad(pad)
        except CommandError as error:
            self._refuse(error)

    def _on_failure(self, failure: String) -> None:
        if failure.data != self._planner.failure:
            self._journal.write(journal.FAIL, failure.data.encode())
            self._planner.set_failure(failure.data)

    def _on_heartbeat(self, refusal: String) -> None:
        self._heartbeat = time.monotonic(), self._progress.record.time
        self._pad_refusal = refusal.data

    def _watch_teleop(self, wall_time: float, sensor_time: float) -> str:
        """Return a veto if the heartbeat is overdue by both clocks, of which either may be fast."""
        silence = min(time.monotonic() - wall_time, self._progress.record.time - sensor_time)
        return _NO_TELEOP if silence > self._tuning.profile.safety.node_timeout else ""

    def _tell_intent(self) -> None:
        intent = self._planner.intent
        if intent != self._intent:
            self._intent, self._refusal = intent, ""
        if intent.name != "fault":  # the balancer latches each new text of a fault
            reasons = intent.reason, self._pad_refusal, self._refusal, self._unheard.reason
            intent = State(intent.name, "; ".join(filter(None, reasons)))
        if intent != self._sent:
            self._sent = intent
            self._intents.publish(String(data=str(intent)))

    def _refuse(self, error: CommandError) -> None:
        self._refusal = str(error)
        self._journal.write(journal.REFUSAL)
        self._report(TaskStatus("refused", reason=self._refusal, id=self._planner.next_id()))

    def _on_velocity(self, message: Any) -> None:
        twist = getattr(message, "twist", message)
        velocity = twist.linear.x, twist.linear.y, twist.angular.z
        self._journal.write(journal.VELOCITY, journal.pack(*velocity))
        try:
            self._planner.set_velocity(*velocity, self._tuning.profile.steps.command_timeout)
        except CommandError as error:
            self._refusal = f"{topics.CMD_VEL}: {error}"
            self._log.error(self._refusal, throttle_duration_sec=5.0)

    def _on_goal(self, goal: PoseStamped) -> None:
        with self._new_task():
            pose = goal_pose(goal, self._prefix)
            self._journal.write(journal.GOAL, journal.pack(*pose))
            self._planner.walk_to(*pose)

    def _on_list(self, message: Float64MultiArray) -> None:
        with self._new_task():
            rows = listed_rows(message.data)
            self._journal.write(journal.LIST, journal.pack(*message.data))
            self._planner.follow_rows(rows)

    def _on_jump(self, message: Float64) -> None:
        self._journal.write(journal.JUMP, journal.pack(message.data))
        with self._new_task():
            self._planner.jump(message.data)

    def _on_hop(self, message: Float64MultiArray) -> None:
        self._journal.write(journal.HOP, journal.pack(*message.data))
        with self._new_task():
            self._planner.hop(*asked_hops(message.data))

    def _on_calibrate(self, request: SetBool.Request, response: SetBool.Response) -> Any:
        planner = self._planner
        response.success = request.data or planner.calibrating
        if request.data:
            self._journal.write(journal.CALIBRATE)
            with self._new_task():
                planner.calibrate()
        elif planner.calibrating:
            self._journal.write(journal.DROP)
            planner.drop_commands(f"{topics.CALIBRATE} was called with false")
        response.message = str(planner.status.id) if response.success else "none is under way"
        return response

    @contextmanager
    def _new_task(self) -> Iterator[None]:
        """Have the task that is begun inside reported, or its refusal."""
        try:
            yield
            self._reported, self._refusal = TaskStatus(), ""
        except CommandError as error:
            self._refuse(error)

    def _report(self, status: TaskStatus) -> None:
        if status.reason:
            self._log.warning(f"task {status.id} {status.state}: {status.reason}")
        values = {
            "steps": status.steps,
            "distance": f"{status.distance:.3f}",
            "reason": status.reason,
            "id": status.id,
        }
        message = DiagnosticStatus(name=topics.TASK, message=status.state)
        message.level = DiagnosticStatus.WARN if status.reason else DiagnosticStatus.OK
        message.values = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
        self._task.publish(message)


def main() -> None:
    """Run the node."""
    run_stage("step_planner", StepPlannerNode)


if __name__ == "__main__":
    main()
