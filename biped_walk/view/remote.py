"""Buttons and keys that steer and push a simulated robot."""

import queue
import time
from typing import Any

import viser
from geometry_msgs.msg import Twist, TwistStamped, Vector3
from rclpy.node import Node

from biped_core.profile.gamepad import GamepadSettings
from biped_core.ros import qos, topics
from biped_walk.runtime.pad.controls import RELEASED, Controls
from biped_walk.runtime.pad.keys import Keys
from joystick_teleop.mapping import stick_velocity

_REPEAT_RATE = 20.0  # [Hz] of a button that is held
# The label, the key in the page, and that of `biped pad`, whose letters move viser's camera.
_MOVES: tuple[tuple[str, Any, bytes], ...] = (
    ("Forward", "I", b"w"),
    ("Fast", "F", b"f"),
    ("Back", "K", b"s"),
    ("Curve left", "U", b"q"),
    ("Curve right", "O", b"e"),
    ("Turn left", "J", b"a"),
    ("Turn right", "L", b"d"),
    ("Step left", "N", b"z"),
    ("Step right", "M", b"c"),
)
_PUSHES = {"front": -1 + 0j, "behind": 1 + 0j, "left": -1j, "right": 1j}  # by where it comes from
_USUAL_PUSH, _HARDEST_PUSH = 0.6, 2.0  # [N s/kg]


class Remote:
    """Steers by `cmd_vel`, for as long as a page repeats a key or a button.

    It is offered only while the simulator listens, so that no page drives a real robot.
    """

    def __init__(self, gui: viser.GuiApi, node: Node, speeds: GamepadSettings, mass: float) -> None:
        self._node, self._speeds = node, speeds
        self._keys, self._sent = Keys(), RELEASED
        self._typed: queue.SimpleQueue[bytes] = queue.SimpleQueue()  # from viser's threads
        self._pushes = node.create_publisher(Vector3, topics.PUSH, qos.RELIABLE)
        self._velocities: Any = None
        self._folders = (
            gui.add_folder("Hold a button or its key to walk", visible=False),
            gui.add_folder("Push", visible=False),
        )
        with self._folders[0]:
            for move in _MOVES:
                self._add_move(gui, *move)
        with self._folders[1]:
            hardest, usual = round(_HARDEST_PUSH * mass), round(_USUAL_PUSH * mass)
            self._impulse = gui.add_slider("Impulse [N s]", 0, hardest, 1, usual)
            sides = gui.add_button_group("From", list(_PUSHES))
            sides.on_click(lambda _: self._push(_PUSHES[sides.value]))

    def work(self) -> None:
        """Publish the velocity that is asked for, and one zero once none is."""
        simulated = self._pushes.get_subscription_count() > 0
        for folder in self._folders:
            folder.visible = simulated
        typed = b"".join(self._typed.get() for _ in range(self._typed.qsize()))
        controls = self._keys.read(typed, time.monotonic())
        if simulated and self._connect() and (controls.enable or self._sent.enable):
            self._sent = controls
            twist, stamped = self._twist(controls), self._velocities.msg_type is TwistStamped
            self._velocities.publish(TwistStamped(twist=twist) if stamped else twist)

    def _add_move(self, gui: viser.GuiApi, label: str, hotkey: Any, key: bytes) -> None:
        async def press(_: Any) -> None:
            self._typed.put(key)

        gui.add_button(f"{label} ({hotkey})").on_hold(press, callback_hz=_REPEAT_RATE)
        gui.add_command(label, hotkey=hotkey).on_trigger(press)

    def _push(self, direction: complex) -> None:
        impulse = direction * self._impulse.value
        self._pushes.publish(Vector3(x=impulse.real, y=impulse.imag))

    def _connect(self) -> bool:
        """Make the publisher once `cmd_vel` is listened to, which tells its type."""
        if self._velocities is None:
            name = self._node.resolve_topic_name(topics.CMD_VEL)
            if listeners := self._node.get_subscriptions_info_by_topic(name):
                kind = TwistStamped if listeners[0].topic_type.endswith("Stamped") else Twist
                self._velocities = self._node.create_publisher(kind, topics.CMD_VEL, qos.RELIABLE)
        return self._velocities is not None

    def _twist(self, controls: Controls) -> Twist:
        vx, vy, wz = stick_velocity(self._speeds, controls.sticks, controls.speed)
        return Twist(linear=Vector3(x=vx, y=vy), angular=Vector3(z=wz))
