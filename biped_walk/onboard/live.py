"""Run the balancer's start-up checks on a live robot, without ever closing the feedback loop."""

import time
from collections.abc import Iterator, Sequence

from rclpy.node import Node

from balance_controller.balancer import Balancer
from balance_controller.ros.robot_link import link_robot
from balance_controller.supervision.sway import Sway
from biped_core.errors import CommandError
from biped_core.geometry.spatial import GRAVITY
from biped_core.messages.state import State
from biped_core.model.robot import Robot, build_robot
from biped_core.profile.schema import Profile
from biped_core.ros import topics
from biped_core.ros.loop import Loop
from biped_core.ros.stage import IDLE, ros_node
from biped_walk.onboard.checklist import Result
from biped_walk.runtime.network import avoid_shared_memory, default_to_localhost

_CLEAN_TIME = 1.0  # [s] on the sensors' clock, for which every check must pass
_LISTEN_TIME = 2.5  # [s] a check that still fails after this long is reported
_HOLD_TIME = 0.5  # [s] of commands after the sway, so that the last one surely arrives
_DISCOVERY_TIME = 3.0  # [s] on the wall clock, for a controller to be found and to name its joints
_SAMPLE_TIMEOUT = 2.0  # [s] on the wall clock; a sway is aborted after this long without a sample
_AT_REST, _SWAY = "Check the sensors at rest", "Check the sensors in a sway"


def check_live(profile: Profile, sway: bool, wait: float, ros_args: list[str]) -> Iterator[Result]:
    """Yield the checks at rest, and if they pass and `sway` is set, that in motion.

    `wait` [s] is how long a topic may be silent.
    """
    robot = build_robot(profile)
    balancer = Balancer(profile, robot, sway=True)  # it compiles, so it comes first
    default_to_localhost()
    avoid_shared_memory()
    with ros_node("robot_check", ["robot_check", *ros_args]) as node:
        deadline = time.monotonic() + wait
        check = _LiveCheck(Loop(node), profile, robot, balancer, _find_controller(node, deadline))
        at_rest = check.listen(wait, deadline)
        yield at_rest
        if sway and not at_rest.failures:
            yield check.sway()


def _find_controller(node: Node, deadline: float) -> str:
    """Return which kind serves the robot. Ours runs beside a slow `joint_states`, but no IMU's."""
    while not node.count_publishers(node.resolve_topic_name(topics.SAMPLES)):
        stock = node.count_publishers(node.resolve_topic_name(topics.IMU))
        if stock or time.monotonic() > deadline:
            return topics.STOCK
        time.sleep(IDLE)
    return topics.BIPED


class _LiveCheck:
    def __init__(
        self, loop: Loop, profile: Profile, robot: Robot, balancer: Balancer, controller: str
    ) -> None:
        self._loop, self._profile, self._robot, self._balancer = loop, profile, robot, balancer
        self._sensors, self._commands, self._order = link_robot(loop, profile, controller)

    def listen(self, wait: float, deadline: float) -> Result:
        """Run the checks at rest, on the topics that come by `deadline`. No command is sent."""
        start, order = time.monotonic(), self._order
        try:
            self._await_topics(wait, max(deadline, start + min(wait, _DISCOVERY_TIME)))
            last_failed, problem = 0.0, ""  # [s] when a check last failed, and why
            for now in self._samples(wait):
                if found := self._problem():
                    last_failed, problem = now, found
                if now > last_failed + _CLEAN_TIME:
                    if order.settled or time.monotonic() > start + _DISCOVERY_TIME:
                        break
                elif found and now > _LISTEN_TIME:
                    raise CommandError(problem)
        except CommandError as error:
            return Result("sensors", _AT_REST, [str(error)])
        rate = 1.0 / self._balancer.clock.period
        mass = sum(self._balancer.supervisor.static.loads) / GRAVITY
        task = f"{_AT_REST} ({rate:.0f} Hz, {mass:.1f} kg on the feet)"
        return Result("sensors", task, [], order.warnings)

    def sway(self) -> Result:
        """Lean the robot each way and back, and leave its joints holding still."""
        topic = self._commands.topic
        try:
            if not self._order.settled:
                raise CommandError(f"nothing takes {topic}; start the joints' controller")
            if self._loop.node.count_publishers(self._commands.publisher.topic_name) > 1:
                raise CommandError(f"another node publishes {topic}; end it first")
            failure = self._move()
        except CommandError as error:
            failure = str(error)
        return Result("sway", _SWAY, [failure] if failure else [])

    def _move(self) -> str:
        """The balancer is disabled in the tick that ends the sway, before feedback can begin."""
        balancer, began = self._balancer, self._balancer.clock.now
        duration = Sway(self._robot).duration
        ended, failure = None, ""
        balancer.enable(True)
        for now in self._samples(_SAMPLE_TIMEOUT):
            if problem := self._order.mismatch or self._order.inactive:
                raise CommandError(problem)
            self._commands.send(balancer.targets, self._sensors.stamp)
            balancer.commanding = True
            state = self._state()
            if ended is None and state.name != "rising":
                balancer.enable(False)
                ended, failure = now, state.reason
                if not failure and now - began < duration - balancer.clock.period:
                    failure = "a sensor failed, and the sway was cut short"
            if ended is not None and now > ended + _HOLD_TIME:
                break
        return failure

    def _await_topics(self, wait: float, deadline: float) -> None:
        sensors = self._sensors
        while missing := sensors.missing():
            if time.monotonic() > deadline:
                raise CommandError(
                    f"nothing came in {wait:g} s of {', '.join(missing)}; start the broadcasters, "
                    "check ROS_DOMAIN_ID and the discovery settings, or remap with --ros-args"
                )
            self._spin()
            while sensors.pending:
                sensors.advance()

    def _samples(self, timeout: float) -> Iterator[float]:
        """Give each sample to the balancer, and yield its time [s] on the sensors' clock."""
        sensors, clock, last_sample = self._sensors, self._balancer.clock, time.monotonic()
        while time.monotonic() < last_sample + timeout:
            self._spin()
            while sensors.pending:
                sensors.advance()
                before = clock.now
                self._balancer.update(sensors.readings)
                if clock.now > before:
                    last_sample = time.monotonic()
                yield clock.now
        raise CommandError(
            f"{sensors.topic} has been silent for {timeout:g} s, or its stamps stand still"
        )

    def _spin(self) -> None:
        self._loop.spin(IDLE)
        self._order.look(time.monotonic())

    def _state(self) -> State:
        return self._balancer.state(State("standing"))

    def _problem(self) -> str:
        return (
            self._order.mismatch
            or self._sensors.problem()
            or self._past_limits(self._sensors.readings.joint_positions)
            or self._state().reason
        )

    def _past_limits(self, angles: Sequence[float]) -> str:
        """Targets are clamped, so a joint outside its limits would jump at the first command."""
        joints = [joint for leg in self._robot.body.legs for joint in leg.joints]
        for name, joint, angle in zip(self._profile.joint_names, joints, angles, strict=True):
            if max(joint.lower - angle, angle - joint.upper) > self._profile.safety.max_takeover:
                return (
                    f"joint {name} reads {angle:.2f} rad, outside the URDF's {joint.lower:.2f} to "
                    f"{joint.upper:.2f}; check its encoder's zero, sign and unit"
                )
        return ""
