"""`biped scenario`: run scenario files in one process each, and judge them."""

import functools
import json
from argparse import Namespace
from pathlib import Path

from biped_core.errors import CommandError
from biped_core.model.robot import build_robot
from biped_core.profile.loading import load_profile
from biped_core.profile.schema import Profile
from biped_walk.sim.picture import Signals, check_picture, draw_walk
from biped_walk.sim.scenario import Scenario, built_in_scenarios, load_scenario
from biped_walk.sim.trial import compile_first, in_parallel, run_scenario
from biped_walk.terminal import printable


def run(arguments: Namespace) -> int:
    """Print a line for each scenario."""
    profile = load_profile(arguments.robot)
    scenarios = {name: load_scenario(name) for name in arguments.names or built_in_scenarios()}
    if arguments.pictures:
        check_picture(arguments.pictures / "walk.png")
    compile_first(profile, arguments.method)
    walk = functools.partial(_walk, profile, arguments.method, arguments.pictures)
    results, width = {}, max(map(len, scenarios))
    for name, failures in zip(scenarios, in_parallel(walk, scenarios.items()), strict=True):
        results[name] = {"passed": not failures, "failures": failures}
        if not arguments.json:
            verdict = f"FAILED: {'; '.join(failures)}" if failures else "passed"
            print(printable(f"{name:{width}}  {verdict}"), flush=True)
    if arguments.json:
        print(json.dumps(results))
    return int(not all(result["passed"] for result in results.values()))


def _walk(
    profile: Profile, method: str, pictures: Path | None, job: tuple[str, Scenario]
) -> list[str]:
    (name, scenario), signals = job, Signals(build_robot(profile))
    try:
        outcome = run_scenario(profile, scenario, signals.add if pictures else None, method=method)
    except CommandError as error:
        return [str(error)]
    if pictures:
        draw_walk(outcome.trace, signals, name, pictures / f"{Path(name).stem}.png")
    return outcome.failures
