"""Ask the nodes of a running robot for a calibration, and wait for its figures."""

import json
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus
from std_msgs.msg import String
from std_srvs.srv import SetBool

from biped_core.errors import BipedError, CalibrationError
from biped_core.profile.figures import Figure, read_figures
from biped_core.profile.schema import Profile
from biped_core.ros import qos, topics
from biped_core.ros.loop import Loop
from biped_core.ros.stage import IDLE, ros_node
from biped_walk.runtime.network import avoid_shared_memory, default_to_localhost

_PATIENCE = 600.0  # [s] on the wall clock, which a simulator may fall far behind


def calibrate_live(profile: Profile, wait: float, ros_args: list[str]) -> tuple[Figure, ...]:
    """Return the figures, or raise `CalibrationError`. `wait` [s] is for the nodes to answer."""
    default_to_localhost()
    avoid_shared_memory()
    with ros_node("robot_calibrate", ["robot_calibrate", *ros_args]) as node:
        client = _Client(Loop(node), wait)
        client.check_robot(profile)
        try:
            return client.figures_of(int(client.call(True)))
        except KeyboardInterrupt:
            with suppress(BipedError):
                client.call(False)
            raise


class _Client:
    def __init__(self, loop: Loop, wait: float) -> None:
        self._loop, self._wait = loop, wait
        self._service = loop.node.create_client(SetBool, topics.CALIBRATE)
        self._setup: list[String] = []
        self._tasks: dict[int, tuple[str, str]] = {}  # by id: the state and the reason
        self._figures: dict[int, tuple[Figure, ...]] = {}  # by id
        loop.subscribe(String, topics.SETUP, self._setup.append, qos.LATCHED)
        loop.subscribe(DiagnosticStatus, topics.TASK, self._on_task, qos.LATCHED)
        loop.subscribe(String, topics.CALIBRATION, self._on_figures, qos.LATCHED)

    def check_robot(self, profile: Profile) -> None:
        """Refuse a `profile` that the figures would not suit, as they are relative to it."""
        self._await(lambda: self._setup, self._wait, topics.SETUP)
        running = json.loads(self._setup[-1].data)["profile"]
        joints, servos = (*running["left_leg"], *running["right_leg"]), running["servos"]
        if (joints, tuple(servos["stiffness"])) != (profile.joint_names, profile.servos.stiffness):
            raise BipedError(
                "the robot runs with other legs or another servos.stiffness than this profile "
                "has; give the profile that it was started with"
            )

    def call(self, begin: bool) -> str:
        """Begin a calibration and return its task's id; or end the one that is under way."""
        service = self._service
        self._await(service.service_is_ready, self._wait, topics.CALIBRATE)
        call = service.call_async(SetBool.Request(data=begin))
        answer = self._await(lambda: self._loop.answer(service, call), self._wait, topics.CALIBRATE)
        return str(answer.message)

    def figures_of(self, task_id: int) -> tuple[Figure, ...]:
        """Wait for the end of that task."""

        def ended() -> bool:
            state = self._tasks.get(task_id, ("active",))[0]
            return state != "active" or max(self._tasks, default=0) > task_id or not self._alive()

        self._await(lambda: task_id in self._figures or ended(), _PATIENCE, topics.TASK)
        state, reason = self._tasks.get(task_id, ("active", ""))
        if task_id not in self._figures and state != "done":
            lost = "another task took its place" if self._alive() else "the step planner has gone"
            raise CalibrationError(reason or lost)
        figures: tuple[Figure, ...] = self._await(
            lambda: self._figures.get(task_id), self._wait, topics.CALIBRATION
        )
        return figures

    def _alive(self) -> bool:
        return bool(self._service.service_is_ready())

    def _await(self, found: Callable[[], Any], timeout: float, name: str) -> Any:
        deadline = time.monotonic() + timeout
        while not (result := found()):
            if time.monotonic() > deadline:
                raise BipedError(
                    f"nothing came of {name} in {timeout:g} s; start the four nodes, check "
                    "ROS_DOMAIN_ID and the discovery settings, or remap with --ros-args"
                )
            self._loop.spin(IDLE)
        return result

    def _on_task(self, status: DiagnosticStatus) -> None:
        values = {each.key: each.value for each in status.values}
        if status.message != "refused":  # which leaves the active task alone
            self._tasks[int(values["id"])] = status.message, values["reason"]

    def _on_figures(self, message: String) -> None:
        self._figures.update([read_figures(message.data)])
