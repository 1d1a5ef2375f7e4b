"""The node `gait_planner`: footsteps and estimates in, plans and progress out."""

from std_msgs.msg import String

from biped_core.messages import journal
from biped_core.messages.estimate import Estimate
from biped_core.messages.footsteps import Footsteps, Progress
from biped_core.messages.plan import Plan
from biped_core.model.robot import build_robot
from biped_core.profile.schema import Profile
from biped_core.ros import qos, topics
from biped_core.ros.journal_topic import JournalTopic
from biped_core.ros.loop import Loop
from biped_core.ros.stage import Stage, frame_prefix, parameter, run_stage
from biped_core.ros.wire import Inlet, Outlet
from gait_planner.markers import Markers
from gait_planner.planner import DEFAULT_METHOD, GaitPlanner
from gait_planner.settings_server import SettingsServer


class GaitPlannerNode(Stage):
    """Answers the newest estimate."""

    def __init__(self, loop: Loop, profile: Profile) -> None:
        method = parameter(loop.node, "method", DEFAULT_METHOD, "the gait generator")
        robot = build_robot(profile)
        self._planner = GaitPlanner(profile, robot, method)
        self._markers = Markers(loop.node, robot, frame_prefix(loop.node))
        self._connected = False
        self._journal = JournalTopic(loop.node, "gait_planner", profile, method=method)
        self._plans = Outlet(loop.node, Plan, self._journal)
        self._progress = Outlet(loop.node, Progress, self._journal)
        self._failures = loop.node.create_publisher(String, topics.FAILURE, qos.LATCHED)
        self._failure: str | None = None  # as last sent; a restarted node withdraws an old one
        self._footsteps, self._estimates = Inlet(loop, Footsteps), Inlet(loop, Estimate)
        self._settings = SettingsServer(loop, self._planner, self._journal, self._plan)

    def work(self, ending: bool) -> bool:
        """See `Stage.work`."""
        self._plan()
        self._settings.serve()
        return not ending

    def close(self) -> None:
        """See `Stage.close`."""
        self._journal.close()
        self._settings.close()

    def _plan(self) -> None:
        planner = self._planner
        if not self._settings.agreed:
            return
        if not self._connected and self._footsteps.heard and self._estimates.matched:
            self._connected = True
            if not planner.plan.piece_count:
                self._plans.send(planner.plan)  # an empty one, which says that all are there
        if self._estimates.take():
            estimate = self._estimates.record
            serials = self._estimates.serial, self._footsteps.serial
            self._journal.write(journal.ESTIMATE, journal.pack(*serials))
            planned = planner.update(estimate, self._footsteps.record)
            if planned:
                self._plans.send(planner.plan)
            self._progress.send(planner.progress)
            if planned:
                self._markers.show(estimate, planner.plan, planner.tuning.robot)
        if planner.failure != self._failure:
            self._failure = planner.failure
            self._failures.publish(String(data=planner.failure))


def main() -> None:
    """Run the node."""
    run_stage("gait_planner", GaitPlannerNode)


if __name__ == "__main__":
    main()
