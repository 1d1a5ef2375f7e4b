"""The stages in one process, for a loop of your own. It needs neither ROS nor MuJoCo."""

import os
from collections.abc import Iterable
from typing import Self

import numpy as np

from balance_controller.balancer import Balancer
from biped_core.compute.record import Floats, as_words
from biped_core.files.yaml_nodes import errors_at_line
from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import Plan
from biped_core.messages.readings import Readings
from biped_core.messages.state import State
from biped_core.model.robot import build_robot
from biped_core.profile.loading import load_profile
from biped_core.profile.schema import Profile
from biped_walk.sensors import Sensors, SensorWriter
from gait_planner.planner import DEFAULT_METHOD, GaitPlanner
from step_planner.footholds import Footstep
from step_planner.planner import StepPlanner
from step_planner.task import TaskStatus


class Walker:
    """Turns commands and sensor samples into joint targets. Make one with `Walker.load`."""

    joint_names: tuple[str, ...]  # every commanded joint, in command order
    stance: Floats  # [rad] their standing angles
    imu_frame: str  # URDF link
    wrench_frames: tuple[str, str]  # URDF links: left, right

    def __init__(self, profile: Profile, method: str = DEFAULT_METHOD, sway: bool = False) -> None:
        robot = build_robot(profile)
        self.joint_names = profile.joint_names
        self.stance = np.array(robot.stance_angles)
        self.imu_frame = profile.imu_frame
        self.wrench_frames = profile.wrench_frames
        self._gait = GaitPlanner(profile, robot, method)
        self._steps = StepPlanner(robot)
        self._steps.set_limits(self._gait.progress.limits)
        self._balancer = Balancer(robot, profile.joint_names, sway)
        self._balancer.enable(True)
        self._readings = Readings.zeros()
        self._writer = SensorWriter(as_words(self._readings))

    @classmethod
    def load(
        cls, robot: str | os.PathLike[str], method: str = DEFAULT_METHOD, *, sway: bool = False
    ) -> Self:
        """Return an enabled, compiled walker for a built-in robot's name or a profile's path.

        With `sway` it first leans a little each way, to check the sensors in motion.
        """
        with errors_at_line(robot):
            return cls(load_profile(robot), method, sway)

    def set_velocity(self, vx: float, vy: float, wz: float) -> None:
        """Walk forward and left [m/s] and turn left [rad/s], within the profile's limits."""
        self._steps.set_velocity(vx, vy, wz)

    def follow(self, footsteps: Iterable[Footstep], *, step_off: bool | None = None) -> None:
        """Stop, then step on exactly these footholds. A list that cannot be walked is refused.

        With `step_off` it leaves them to catch a push, and then rejoins the list. The default is
        the profile's `steps.step_off`.
        """
        self._steps.follow(footsteps, step_off)

    def walk_to(self, x: float, y: float, yaw: float) -> None:
        """Walk until the midpoint of the soles stands at that pose in `odom` [m, rad]."""
        self._steps.walk_to(x, y, yaw)

    def jump(self, flight_time: float) -> None:
        """Stop, then jump on both legs, with that flight [s]. It needs the method `ugurlu`."""
        self._steps.jump(flight_time)

    def hop(self, side: str, count: int, flight_time: float) -> None:
        """Stop, then hop `count` times on the "left" or "right" leg, likewise."""
        self._steps.hop(side, count, flight_time)

    @property
    def task(self) -> TaskStatus:
        """How the latest `follow`, `walk_to`, `jump` or `hop` is going, or how it ended."""
        return self._steps.status

    @property
    def state(self) -> State:
        """What the robot is doing, and why it has stopped or does not start."""
        return self._balancer.state(self._steps.intent)

    def reset(self) -> None:
        """Leave a fault, forget every command, and begin anew from the measured angles."""
        self._balancer.reset()
        self._steps.drop_commands()
        self._balancer.enable(True)

    def tick(self, sensors: Sensors) -> Floats:
        """Return the joint targets [rad]: finite, and inside the URDF's angle and speed limits."""
        self._writer.write(sensors)
        gait, balancer = self._gait, self._balancer
        if balancer.update(self._readings):
            if gait.update(balancer.estimate, self._steps.footsteps):
                balancer.feed.offer(gait.plan)
            if gait.failure != self._steps.failure:
                self._steps.set_failure(gait.failure)
                if gait.failure:
                    balancer.fail(gait.failure)
            self._steps.update(gait.progress)
        balancer.commanding = True
        return balancer.targets.copy()


def inside(walker: Walker) -> tuple[Estimate, Plan]:
    """Return what a walker believes and intends, for this project's pictures. It is not public."""
    return walker._balancer.estimate, walker._balancer.feed.plan
