"""The node `gait_planner`: footsteps and estimates in, plans and progress out."""

from biped_core.plan import Plan
from biped_core.profile import Profile
from biped_core.records import Estimate, Footsteps, Progress
from biped_core.robot import build_robot
from biped_core.ros.loop import Loop
from biped_core.ros.stage import parameter, run_stage
from biped_core.ros.wire import Inlet, Outlet
from gait_planner.planner import DEFAULT_METHOD, GaitPlanner


class GaitPlannerNode:
    """Answers the newest estimate."""

    def __init__(self, loop: Loop, profile: Profile) -> None:
        method = parameter(loop.node, "method", DEFAULT_METHOD, "the gait generator")
        self._planner = GaitPlanner(build_robot(profile), method)
        self._connected = False
        self._plans, self._progress = Outlet(loop.node, Plan), Outlet(loop.node, Progress)
        self._footsteps, self._estimates = Inlet(loop, Footsteps), Inlet(loop, Estimate)

    def work(self, ending: bool) -> bool:
        """See `Stage.work`."""
        planner = self._planner
        if self._estimates.take():
            self._connected = True
            planner.update(self._estimates.record, self._footsteps.record)
            self._plans.send(planner.plan)
            self._progress.send(planner.progress)
        elif not self._connected and self._footsteps.heard and self._estimates.matched:
            self._connected = True
            self._plans.send(planner.plan)  # it has no pieces yet
        return not ending


def main() -> None:
    """Run the node."""
    run_stage("gait_planner", GaitPlannerNode)


if __name__ == "__main__":
    main()
