"""A stand, a walk and two pushes in the simulator, scaled to the robot."""

from collections.abc import Iterator

from biped_core.model.body import LEFT
from biped_core.model.robot import measure_body
from biped_core.profile.scaling import froude_speed
from biped_core.profile.schema import Profile
from biped_walk.onboard.checklist import Result
from biped_walk.onboard.fitting import PACE
from biped_walk.sim.scenario import Command, Push, Scenario, Speed
from biped_walk.sim.trial import run_scenario

_TOLERANCE = 0.15  # [of the speed]


def rehearse(profile: Profile) -> Iterator[Result]:
    """Yield each trial as it ends, judged by the simulator's truth."""
    body = measure_body(profile)
    speed = min(PACE * froude_speed(body.legs[LEFT].length), profile.steps.max_forward)
    velocity = (speed, 0.0, 0.0)
    impulse = float(body.mass) * speed
    walk = Scenario(
        duration=14.0,
        commands=(Command(0.0, velocity), Command(10.0, (0.0, 0.0, 0.0))),
        expect_speeds=(Speed(during=(5.0, 10.0), velocity=velocity, tolerance=_TOLERANCE),),
    )
    pushes = Push(at=2.0, impulse=(impulse, 0.0)), Push(at=6.0, impulse=(0.0, impulse))
    for name, task, scenario in (
        ("stand", "Stand for 4 s", Scenario(duration=4.0)),
        ("walk", f"Walk at {speed:.2f} m/s, and stop", walk),
        (
            "push",
            f"Take {impulse:.3g} N s from behind, and from the side",
            Scenario(duration=11.0, pushes=pushes),
        ),
    ):
        yield Result(name, task, run_scenario(profile, scenario).failures)
