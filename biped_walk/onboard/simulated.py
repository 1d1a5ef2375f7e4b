"""The simulated checks of `biped robot check`: a stand, a walk and two pushes."""

from collections.abc import Iterator

from biped_core.model.body import LEFT
from biped_core.model.robot import measure_body
from biped_core.profile.scaling import froude_speed
from biped_core.profile.schema import Profile
from biped_walk.onboard.checklist import Result
from biped_walk.onboard.gait_search import NOMINAL_FROUDE
from biped_walk.sim.scenario import Command, Push, Scenario, Speed
from biped_walk.sim.trial import run_scenario


def check_simulated(profile: Profile) -> Iterator[Result]:
    """Yield each check as it ends, judged by the simulator's truth."""
    speed = nominal_speed(profile)
    impulse = float(measure_body(profile).mass) * speed
    walk = straight_walk(speed, (5.0, 10.0), tolerance=0.15, duration=14.0)
    pushed = pushed_stand(impulse, (2.0, 6.0), duration=11.0)
    for name, task, scenario in (
        ("stand", "Stand for 4 s", Scenario(duration=4.0)),
        ("walk", f"Walk at {speed:.2f} m/s, and stop", walk),
        ("push", f"Take {impulse:.3g} N s from behind, and from the side", pushed),
    ):
        yield Result(name, task, run_scenario(profile, scenario).failures)


def nominal_speed(profile: Profile) -> float:
    """Return the speed [m/s] of the checks' walks."""
    leg = measure_body(profile).legs[LEFT].length
    return min(NOMINAL_FROUDE * froude_speed(leg), profile.steps.max_forward)


def straight_walk(
    speed: float, held: tuple[float, float], tolerance: float, duration: float
) -> Scenario:
    """Return a walk that must have `speed` [m/s] between the times `held` [s], and then stops."""
    velocity = (speed, 0.0, 0.0)
    return Scenario(
        duration=duration,
        commands=(Command(0.0, velocity), Command(held[1], (0.0, 0.0, 0.0))),
        expect_speeds=(Speed(during=held, velocity=velocity, tolerance=tolerance),),
    )


def pushed_stand(impulse: float, times: tuple[float, float], duration: float) -> Scenario:
    """Return a stand that takes `impulse` [N s] from behind, then from the side, at `times` [s]."""
    pushes = Push(at=times[0], impulse=(impulse, 0.0)), Push(at=times[1], impulse=(0.0, impulse))
    return Scenario(duration=duration, pushes=pushes)
