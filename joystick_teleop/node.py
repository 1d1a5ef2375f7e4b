"""The node `joystick_teleop`: `joy` to the step planner."""

from sensor_msgs.msg import Joy

from biped_core.errors import CommandError
from biped_core.profile import Profile
from biped_core.records import PadCommand
from biped_core.ros import topics
from biped_core.ros.loop import Loop
from biped_core.ros.stage import run_stage
from biped_core.ros.wire import Outlet
from joystick_teleop.mapping import read_pad


class TeleopNode:
    """Answers each message of the pad. One that cannot be read counts as a released button."""

    def __init__(self, loop: Loop, profile: Profile) -> None:
        self._settings, self._log = profile.gamepad, loop.node.get_logger()
        self._outlet = Outlet(loop.node, PadCommand)
        loop.subscribe(Joy, topics.JOY, self._on_joy, topics.NEWEST)
        self._outlet.send(PadCommand.zeros())

    def work(self, ending: bool) -> bool:
        """See `Stage.work`."""
        return not ending

    def _on_joy(self, joy: Joy) -> None:
        try:
            command = read_pad(self._settings, joy.axes, joy.buttons)
        except CommandError as error:
            self._log.warning(f"the gamepad is ignored: {error}", throttle_duration_sec=5.0)
            command = PadCommand.zeros()
        self._outlet.send(command)


def main() -> None:
    """Run the node."""
    run_stage("joystick_teleop", TeleopNode)


if __name__ == "__main__":
    main()
