"""The node `joystick_teleop`: `joy` to the step planner."""

import time
from dataclasses import replace

from sensor_msgs.msg import Joy
from std_msgs.msg import String

from biped_core.messages import journal
from biped_core.messages.commands import PadCommand
from biped_core.profile.changes import Changes, with_changes
from biped_core.profile.schema import Profile
from biped_core.ros import qos, topics
from biped_core.ros.journal_topic import JournalTopic
from biped_core.ros.loop import Loop
from biped_core.ros.settings_topic import follow
from biped_core.ros.stage import IDLE, Stage, run_stage
from biped_core.ros.unheard import UnheardWatch
from biped_core.ros.wire import Outlet
from joystick_teleop.mapping import PadReader
from joystick_teleop.parameters import gamepad_settings, warn_without_stop_button

_SILENCE = 1.0  # [s] after which a pad that was refused is no longer reported
_BEAT = 0.5 * IDLE  # [s] between heartbeats at least, so that each idle round has one
_WARNING_PERIOD = 5.0  # [s] between two warnings in the log


class TeleopNode(Stage):
    """Answers each message of the pad. While that is silent, it repeats a latched stop."""

    def __init__(self, loop: Loop, profile: Profile) -> None:
        self._profile = profile = replace(profile, gamepad=gamepad_settings(loop.node, profile))
        self._reader = PadReader(profile.gamepad)
        self._journal = JournalTopic(loop.node, "joystick_teleop", profile)
        self._log = loop.node.get_logger()
        self._outlet = Outlet(loop.node, PadCommand, self._journal)
        self._heart = loop.node.create_publisher(String, topics.HEARTBEAT, qos.RELIABLE)
        self._refusal = ""  # of the last message, while the pad goes on sending
        self._heard = self._beaten = 0.0  # [s] on the wall clock
        joy = loop.subscribe(Joy, topics.JOY, self._on_joy, qos.STREAM)  # a brief press is kept
        self._unheard = UnheardWatch(loop.node, [joy])
        follow(loop, self._journal, self._on_settings)

    def work(self, ending: bool) -> bool:
        """See `Stage.work`. The heartbeat tells the step planner that the stop button works."""
        now = time.monotonic()
        if now - self._beaten > _BEAT:
            if self._heard <= self._beaten:
                self._journal.write(journal.REMINDER)
                self._outlet.send(self._reader.reminder())
            self._beaten = now
            self._journal.flush()
            reasons = self._refusal if now - self._heard < _SILENCE else "", self._unheard.reason
            self._heart.publish(String(data="; ".join(filter(None, reasons))))
            self._unheard.look()
        return not ending

    def close(self) -> None:
        """See `Stage.close`."""
        self._journal.close()

    def _on_settings(self, changes: Changes) -> None:
        settings = with_changes(self._profile, changes).gamepad
        self._reader.set_settings(settings)
        warn_without_stop_button(self._log, settings)

    def _on_joy(self, joy: Joy) -> None:
        self._journal.write(journal.JOY, journal.pack(len(joy.axes), *joy.axes, *joy.buttons))
        command, refusal = self._reader.read(joy.axes, joy.buttons)
        self._refusal = f"the gamepad is ignored: {refusal}" if refusal else ""
        self._heard = time.monotonic()
        if refusal:
            self._log.warning(self._refusal, throttle_duration_sec=_WARNING_PERIOD)
        self._outlet.send(command)


def main() -> None:
    """Run the node."""
    run_stage("joystick_teleop", TeleopNode)


if __name__ == "__main__":
    main()
