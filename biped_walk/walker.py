"""The stages in one process, for a loop of your own. It needs neither ROS nor MuJoCo."""

import copy
import importlib
import os
import weakref
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from balance_controller.balancer import Balancer
from balance_controller.calibration.saving import save_calibrated
from biped_core.compute.record import Floats, as_words
from biped_core.errors import BipedError
from biped_core.files.yaml_nodes import errors_at_line
from biped_core.messages import journal
from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import Plan
from biped_core.messages.readings import Readings
from biped_core.messages.state import State
from biped_core.model.body import SIDES, trunk_to_root
from biped_core.model.robot import build_robot
from biped_core.parts import with_parts
from biped_core.profile.changes import checked
from biped_core.profile.figures import Figure
from biped_core.profile.loading import load_profile
from biped_core.profile.schema import Profile
from biped_walk.sensors import Sensors, SensorWriter
from biped_walk.snapshots import EstimateSnapshot, PlanSnapshot, estimate_snapshot, plan_snapshot
from gait_planner.planner import DEFAULT_METHOD, GaitChange, GaitPlanner
from step_planner.footholds import Footstep, rows_of
from step_planner.planner import StepPlanner
from step_planner.task import TaskStatus

if TYPE_CHECKING:
    from biped_walk.logs.walker_recorder import WalkerRecorder

_MOST_HOPS = 2**53  # that a journal's double counts exactly


class Walker:
    """Turns commands and sensor samples into joint targets. Make one with `Walker.load`.

    A command that is malformed, or that the method cannot carry out, raises `BipedError` and
    changes nothing. As a context manager, a walker calls `close` at the end of the block.

    Attributes:
        joint_names: Every commanded joint, in command order.
        stance: Their standing angles [rad].
        imu_frame: The URDF link of the IMU's readings.
        wrench_frames: The URDF links of the left and the right foot's readings.
    """

    joint_names: tuple[str, ...]
    stance: Floats
    imu_frame: str
    wrench_frames: tuple[str, str]

    def __init__(
        self,
        profile: Profile,
        method: str = DEFAULT_METHOD,
        sway: bool = False,
        record: str | os.PathLike[str] | None = None,
    ) -> None:
        folder = None if record is None else check_bag_folder(record)  # before the compiler's wait
        self._robot = robot = build_robot(profile)
        self._R_trunk_base = np.array(trunk_to_root(profile).rotation)
        self.joint_names = profile.joint_names
        self.stance = np.array(robot.stance_angles)
        self.imu_frame = profile.imu_frame
        self.wrench_frames = profile.wrench_frames
        self._gait = GaitPlanner(profile, copy.copy(robot), method)  # each blends its own
        self._steps = StepPlanner(robot)
        self._steps.set_limits(self._gait.progress.limits)
        self._balancer = Balancer(profile, robot, sway)
        self._balancer.enable(True)
        self._shared = self._balancer.tuner.changes  # the settings that the planners have
        self._readings = Readings.zeros()
        self._writer = SensorWriter(as_words(self._readings))
        self._recorder: WalkerRecorder | None = None
        if folder:
            from biped_walk.logs import walker_recorder

            stages = self._steps, self._balancer
            self._recorder = walker_recorder.WalkerRecorder(
                folder, profile, robot, stages, self._readings, method=method, sway=bool(sway)
            )
            weakref.finalize(self, self._recorder.close)  # which also runs when Python exits

    @classmethod
    def load(
        cls,
        robot: str | os.PathLike[str],
        method: str = DEFAULT_METHOD,
        *,
        sway: bool = False,
        record: str | os.PathLike[str] | None = None,
        estimator: str | None = None,
        stabilizer: str | None = None,
        solver: str | None = None,
    ) -> Self:
        """Return a walker that is compiled and enabled.

        Args:
            robot: A built-in robot's name, or a profile's path.
            method: The gait generator's name.
            sway: Lean a little each way before the first step, to check the sensors in motion.
            record: A new folder, for a bag of every sample and command until `close`. This needs
                the extra `bags`.
            estimator: An installed estimator's name, or "default", in place of the profile's.
            stabilizer: Likewise, a stabilizer's.
            solver: Likewise, a whole-body solver's.

        Raises:
            BipedError: The profile, a name or the folder cannot be used.
        """
        parts = {"estimator": estimator, "stabilizer": stabilizer, "solver": solver}
        with errors_at_line(robot):
            return cls(with_parts(load_profile(robot), parts), method, sway, record)

    def set_velocity(self, vx: float, vy: float, wz: float) -> None:
        """Walk at a velocity in the heading frame, within the limits, until the next command.

        Args:
            vx: Forward [m/s].
            vy: To the left [m/s].
            wz: Turning to the left [rad/s].
        """
        self._steps.set_velocity(vx, vy, wz)
        self._note(journal.LASTING_VELOCITY, vx, vy, wz)

    def follow(self, footsteps: Iterable[Footstep], *, step_off: bool | None = None) -> None:
        """Stop, then step on exactly these footholds. A list that cannot be walked is refused.

        Args:
            footsteps: The footholds in `odom`, in their order.
            step_off: Leave them to catch a push, and then rejoin the list. The default is the
                profile's `steps.step_off`.
        """
        rows = rows_of(footsteps)
        self._steps.follow_rows(rows, step_off)
        if step_off is None:
            self._note(journal.LIST, *rows.flat)
        else:
            self._note(journal.STEP_OFF_LIST, bool(step_off), *rows.flat)

    def walk_to(self, x: float, y: float, yaw: float) -> None:
        """Walk until the midpoint of the soles stands at a pose in `odom`.

        Args:
            x: Forward of the start [m].
            y: To the left of the start [m].
            yaw: The heading [rad].
        """
        self._steps.walk_to(x, y, yaw)
        self._note(journal.GOAL, x, y, yaw)

    def jump(self, flight_time: float) -> None:
        """Stop, then jump on both legs. It needs a method that flies, such as `ugurlu`.

        Args:
            flight_time: Off the ground [s].
        """
        self._steps.jump(flight_time)
        self._note(journal.JUMP, flight_time)

    def hop(self, side: str, count: int, flight_time: float) -> None:
        """Stop, then hop on one leg. It needs a method that flies, such as `ugurlu`.

        Args:
            side: "left" or "right".
            count: Of the hops.
            flight_time: Of each hop [s].
        """
        self._steps.hop(side, count, flight_time)
        self._note(journal.HOP, SIDES.index(side), min(count, _MOST_HOPS), flight_time)

    def configure(self, settings: Mapping[str, Any]) -> None:
        """Change settings, all or none. They are blended in over the next 0.5 s of ticks.

        Args:
            settings: Values by the profile's dotted keys, as in `{"balance.dcm_gain": 2.5}`.

        Raises:
            BipedError: A key or a value is wrong, or a setting cannot change in the robot's state.
        """
        balancer, tuner = self._balancer, self._balancer.tuner
        changes = {**tuner.changes, **checked(tuner.profile, settings)}
        news = tuner.news(changes)
        anew = self._gait.begins_anew(news)
        balancer.check_change(news, anew, self._steps.intent)
        prepared = self._gait.prepare(changes)
        balancer.change(tuner.prepare(changes, prepared.change.robot), bool(anew))
        self._share(prepared)

    def save_profile(self, path: str | os.PathLike[str]) -> None:
        """Write the settings now in force, as a profile that loads from any folder.

        Its comments give the figures of the last `calibration`.

        Args:
            path: Of the file. One that is there is replaced only once the new one is whole.

        Raises:
            BipedError: It cannot be written.
        """
        save_calibrated(self._balancer.tuner.profile, self.calibration, path)

    def calibrate(self) -> None:
        """Stop, sway gently for half a minute, identify the section `hardware` and apply it.

        It is a task, which any other command ends without a change of a setting.
        """
        self._steps.calibrate()
        self._note(journal.CALIBRATE)

    @property
    def task(self) -> TaskStatus:
        """How the latest `follow`, `walk_to`, `jump`, `hop` or `calibrate` is going, or ended."""
        return self._steps.status

    @property
    def calibration(self) -> tuple[Figure, ...]:
        """What the last calibration that was done has found; nothing before the first."""
        return self._balancer.calibrator.figures

    @property
    def state(self) -> State:
        """What the robot is doing, and why it has stopped or does not start."""
        return self._balancer.state(self._steps.intent)

    @property
    def estimate(self) -> EstimateSnapshot:
        """The robot's state by its sensors, as of the last tick."""
        return estimate_snapshot(self._robot, self._balancer, self._R_trunk_base)

    @property
    def plan(self) -> PlanSnapshot:
        """What the plan has at the last tick, and its coming footsteps."""
        return plan_snapshot(self._robot, self._balancer)

    def reset(self) -> None:
        """Leave a fault, forget every command, and begin anew from the measured angles."""
        self._balancer.reset()
        self._steps.drop_commands()
        self._balancer.enable(True)
        if self._recorder:
            self._recorder.reset()

    def tick(self, sensors: Sensors) -> Floats:
        """Return the joint targets [rad]: finite, and inside the URDF's angle and speed limits.

        Args:
            sensors: The newest sample.

        Raises:
            BipedError: A reading has the wrong length or is no number.
        """
        self._writer.write(sensors)
        gait, balancer = self._gait, self._balancer
        if balancer.tuner.changes is not self._shared:  # by its own doing
            self._share(gait.prepare(balancer.tuner.changes))
        if due := balancer.update(self._readings):
            if gait.update(balancer.estimate, self._steps.footsteps):
                balancer.feed.offer(gait.plan)
            if gait.failure != self._steps.failure:
                self._steps.set_failure(gait.failure)
                if gait.failure:
                    balancer.fail(gait.failure)
            self._steps.update(gait.progress)
        if self._recorder:
            self._recorder.tick(due)
        balancer.commanding = True
        return balancer.targets.copy()

    def close(self) -> None:
        """Finish the bag, if there is one. The walker can go on, unrecorded."""
        if self._recorder:
            self._recorder.close()
            self._recorder = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _share(self, prepared: GaitChange) -> None:
        """Give the planners the settings that the balancer has taken."""
        self._shared, robot = self._balancer.tuner.changes, prepared.change.robot
        self.stance = np.array(robot.stance_angles)
        self._gait.change(prepared)
        self._steps.set_robot(robot)
        self._steps.set_limits(self._gait.progress.limits)
        if self._recorder:
            self._recorder.settings(journal.pack_settings(self._shared, bool(prepared.generator)))

    def _note(self, kind: int, *numbers: float) -> None:
        if self._recorder:
            self._recorder.command(kind, *numbers)


def check_bag_folder(folder: str | os.PathLike[str]) -> Path:
    """Return the absolute path, unless the extra `bags` is missing or no bag can be made there."""
    if not isinstance(folder, str | os.PathLike):
        raise BipedError(f"record is {folder!r}; give the path of a new folder, or None")
    try:
        from biped_walk.logs.bag.child_process import new_bag_folder

        importlib.import_module("biped_walk.logs.walker_recorder")
    except ImportError as error:
        from biped_walk.runtime.install_advice import explain_import_error

        raise BipedError(explain_import_error("recording", error, ["bags"])) from None
    return new_bag_folder(Path(folder))


def inside(walker: Walker) -> tuple[Estimate, Plan]:
    """Return what a walker believes and intends, for this project's pictures. It is not public."""
    return walker._balancer.estimate, walker._balancer.feed.plan
