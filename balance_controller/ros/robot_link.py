"""All that joins the balancer to ros2_control, by the stock controllers or by ours."""

from balance_controller.ros.commands import Commands
from balance_controller.ros.controller_samples import ControllerSamples
from balance_controller.ros.joint_order import JointOrder
from balance_controller.ros.samples import Samples
from balance_controller.ros.sensor_topics import SensorTopics
from biped_core.errors import BipedError, suggest
from biped_core.profile.schema import Profile
from biped_core.ros.loop import Loop
from biped_core.ros.topics import BIPED, CONTROLLER_KINDS


def link_robot(
    loop: Loop, profile: Profile, controller: str
) -> tuple[Samples, Commands, JointOrder]:
    """Return the samples, the commands, and the check of the controller that takes those."""
    if controller not in CONTROLLER_KINDS:
        advice = suggest(controller, CONTROLLER_KINDS)
        raise BipedError(f"parameter controller is {controller!r}; {advice}")
    ours = controller == BIPED
    samples = ControllerSamples(loop, profile) if ours else SensorTopics(loop, profile)
    commands = Commands(loop.node, profile.joint_names, named=ours)
    return samples, commands, JointOrder(loop, commands, profile.joint_names)
