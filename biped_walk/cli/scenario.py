"""`biped scenario`: run scenario files in one process each, and judge them."""

import functools
import json
import sys
from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

from biped_core.errors import BipedError, CommandError
from biped_core.model.robot import build_robot
from biped_core.parts import with_parts
from biped_core.profile.loading import load_profile
from biped_core.profile.schema import Profile
from biped_walk.cli.options import chosen_parts
from biped_walk.sim.conditions import EngineError
from biped_walk.sim.flaws import choose_conditions
from biped_walk.sim.picture import Signals, check_picture, draw_walk
from biped_walk.sim.scenario import Scenario, built_in_scenarios, load_scenario
from biped_walk.sim.simulator import engine_of
from biped_walk.sim.trial import compile_first, in_parallel, run_scenario
from biped_walk.terminal import printable
from biped_walk.walker import check_bag_folder


def run(arguments: Namespace) -> int:
    """Print a line for each scenario."""
    profile = with_parts(load_profile(arguments.robot), chosen_parts(arguments))
    scenarios = _scenarios(profile, arguments)
    if arguments.pictures:
        check_picture(arguments.pictures / "walk.png")
    bags = _bags(arguments.record, list(scenarios))
    compile_first(profile, arguments.method)
    jobs = [(name, scenario, bags.get(name)) for name, scenario in scenarios.items()]
    outcomes = in_parallel(functools.partial(_walk, profile, arguments), jobs)
    results, width = {}, max(map(len, scenarios))
    for name, (failures, metrics) in zip(scenarios, outcomes, strict=True):
        results[name] = {"passed": not failures, "failures": failures, "metrics": metrics}
        results[name]["bag"] = str(bags[name]) if bags else None
        if not arguments.json:
            verdict = f"FAILED: {'; '.join(failures)}" if failures else "passed"
            print(printable(f"{name:{width}}  {verdict}"), flush=True)
    if arguments.json:
        print(json.dumps(results))
    return int(not all(result["passed"] for result in results.values()))


def _scenarios(profile: Profile, arguments: Namespace) -> dict[str, Scenario]:
    """Return those that are named, or else each built-in one that the engine can simulate."""
    chosen = profile.scale, arguments.flaws, arguments.condition
    choose_conditions(*chosen)  # so that no file is blamed for a mistake on the command line
    scenarios = {}
    for name in arguments.names or built_in_scenarios():
        try:
            scenarios[name] = load_scenario(name, *chosen)
            engine_of(scenarios[name].conditions)  # fails now if its package is missing
        except EngineError as error:
            if arguments.names:
                raise
            print(printable(f"Left out: {error}"), file=sys.stderr)
    return scenarios


def _bags(folder: Path | None, names: list[str]) -> dict[str, Path]:
    """Return the bag of each scenario: `folder` itself for one, and folders in it for several."""
    if folder is None:
        return {}
    folder = check_bag_folder(folder)
    bags = {name: folder / Path(name).stem if len(names) > 1 else folder for name in names}
    if len(set(bags.values())) < len(bags):
        raise BipedError("two scenarios have the same file name, and would share a bag; rename one")
    return bags


def _walk(
    profile: Profile, arguments: Namespace, job: tuple[str, Scenario, Path | None]
) -> tuple[list[str], dict[str, Any] | None]:
    """Return the failures and the metrics. A refused command ends the walk, with no metrics."""
    (name, scenario, bag), signals = job, Signals(build_robot(profile))
    watch = signals.add if arguments.pictures else None
    try:
        outcome = run_scenario(
            profile, scenario, watch, method=arguments.method, record=bag, measure=arguments.json
        )
    except CommandError as error:
        return [str(error)], None
    if arguments.pictures:
        draw_walk(outcome.trace, signals, name, arguments.pictures / f"{Path(name).stem}.png")
    return outcome.failures, outcome.metrics | {"task": asdict(outcome.task)}
