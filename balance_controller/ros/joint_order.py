"""Ask whoever takes the commands which joints it gives them to, and whether it is active."""

from dataclasses import dataclass
from typing import Any

from rcl_interfaces.srv import GetParameters

from balance_controller.ros.commands import Commands
from balance_controller.ros.manager import Manager
from biped_core.ros.loop import Loop
from biped_core.ros.topics import RECORDER

_PATIENCE = 1.5  # [s] for an answer, after which a subscriber is taken to be no stock controller
_RECORDERS = (RECORDER, "rosbag2_recorder")  # they subscribe, but move no joint


@dataclass
class _Subscriber:
    client: Any
    found: float  # [s] on the wall clock
    call: Any = None
    joints: list[str] | None = None  # its answer; empty if it has no such parameter


class JointOrder:
    """Compares our joints with the parameter `joints` of each subscriber of the commands."""

    def __init__(self, loop: Loop, commands: Commands, joint_names: tuple[str, ...]) -> None:
        self.settled = False  # there is a subscriber, and each has answered or had the time to
        self.confirmed = False  # one of them has our order
        self.mismatch = ""
        self._loop, self._commands, self._ours = loop, commands.publisher, list(joint_names)
        self._topic, self._arrange = commands.topic, sorted if commands.named else list
        self._manager = Manager(loop)
        self._subscribers: dict[str, _Subscriber] = {}
        self._count = 0  # of subscribers, when they were last searched for
        self._recorders = 0  # among them
        self._changed = 0.0  # [s] when that count did
        self._nameless = False  # some have no node's name yet, or are no ROS nodes at all

    @property
    def inactive(self) -> str:
        """Why a subscriber moves no joint, by its controller manager; or ""."""
        return next(filter(None, map(self._manager.inactivity, self._subscribers)), "")

    @property
    def warnings(self) -> list[str]:
        """What could not be checked, and what the manager does to the commands."""
        unchecked = f"no subscriber of {self._topic} states its joints, so their order is unchecked"
        return [unchecked] * (not self.confirmed) + self._manager.warnings

    def look(self, now: float) -> None:
        """Ask any new subscriber and collect the answers. `now` [s] is on the wall clock."""
        self._manager.look()
        count = self._commands.get_subscription_count()
        if count != self._count:
            self._count, self._changed, self._nameless = count, now, True
        searching = self._nameless and now - self._changed < _PATIENCE
        if searching:
            self._find_subscribers(now)
        waiting, self.mismatch = count <= self._recorders or (searching and self._nameless), ""
        for name, each in self._subscribers.items():
            if each.call is None and each.client.service_is_ready():
                each.call = each.client.call_async(GetParameters.Request(names=["joints"]))
            elif (
                each.call
                and each.joints is None
                and (got := self._loop.answer(each.client, each.call))
            ):
                each.joints = [joint for value in got.values for joint in value.string_array_value]
            waiting |= each.joints is None and now - each.found < _PATIENCE
            if each.joints and not self._are_ours(each.joints):
                self.mismatch = (
                    f"the controller {name} has the joints {', '.join(each.joints)}; set its "
                    f"parameter joints to {', '.join(self._ours)}"
                )
        self.settled = not (waiting or self._manager.awaited)
        self.confirmed = any(self._are_ours(each.joints) for each in self._subscribers.values())

    def _are_ours(self, joints: list[str] | None) -> bool:
        return self._arrange(joints or []) == self._arrange(self._ours)

    def _find_subscribers(self, now: float) -> None:
        node = self._loop.node
        ends = node.get_subscriptions_info_by_topic(self._commands.topic_name)
        known = [end for end in ends if end.node_namespace.startswith("/")]
        takers = [end for end in known if end.node_name not in _RECORDERS]
        names = {f"{end.node_namespace.rstrip('/')}/{end.node_name}" for end in takers}
        self._recorders = len(known) - len(takers)
        for name in self._subscribers.keys() - names:
            node.destroy_client(self._subscribers.pop(name).client)
        for name in names - self._subscribers.keys():
            client = node.create_client(GetParameters, f"{name}/get_parameters")
            self._subscribers[name] = _Subscriber(client, now)
        self._nameless = len(known) != self._count
