"""How far `odom` drifts from the simulator's truth."""

from functools import partial

from biped_core.geometry.planar import heading
from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import Plan
from biped_core.profile.schema import Profile
from biped_walk.sim.scenario import Command, Scenario
from biped_walk.sim.trial import in_parallel, run_scenario

_WALK_TIME, _STOP_TIME = 40.0, 5.0  # [s]
_ROUTES = {
    "forward_0.4": (0.4, 0.0, 0.0),
    "forward_1.0": (1.0, 0.0, 0.0),
    "backward_0.3": (-0.3, 0.0, 0.0),
    "sideways_0.15": (0.0, 0.15, 0.0),
    "arc_0.4": (0.4, 0.0, 0.08),
}


def measure_drift(profile: Profile) -> dict[str, float]:
    """Return the CoM's position error at the end of each route, in percent of the distance."""
    return dict(zip(_ROUTES, in_parallel(partial(_drift, profile), _ROUTES.values()), strict=True))


def _drift(profile: Profile, velocity: tuple[float, float, float]) -> float:
    commands = Command(0.0, velocity), Command(_WALK_TIME, (0.0, 0.0, 0.0))
    estimated = [0j]

    def watch(estimate: Estimate, _: Plan) -> None:
        estimated[0] = estimate.T_odom_plan.xy + heading(estimate.T_odom_plan.yaw) * estimate.com

    scenario = Scenario(duration=_WALK_TIME + _STOP_TIME, commands=commands)
    trace = run_scenario(profile, scenario, watch).trace
    return float(100.0 * abs(estimated[0] - trace.com[-1]) / trace.distance)
