"""Nishiwaki's two mixed steps, repeated on this robot and judged by Pinocchio's model."""

from typing import Any

import numpy as np

from biped_core.messages.plan import Plan, pendulum_at
from biped_core.model.robot import build_robot
from biped_core.profile.schema import Profile, with_settings
from biped_walk.evaluation.multibody import MultibodyZmp, copy_of, multibody_zmp
from biped_walk.evaluation.papers.study import Row, Study, plan_costs
from gait_planner.nishiwaki.cache import load_library
from gait_planner.nishiwaki.construction import plan_alone
from gait_planner.nishiwaki.library import Entry, Place, catalogue, ends_of, mix
from gait_planner.nishiwaki.mixture import FORWARD, weight
from gait_planner.nishiwaki.pattern import NORMAL, Pattern

# H6's stored steps and timing, and the paper's own weights.
AS_PRINTED = {
    "nishiwaki.stride": 0.18,
    "nishiwaki.spread": 0.14,
    "nishiwaki.step_time": 1.0,
    "nishiwaki.rest_time": 0.2,
    "nishiwaki.curvature": 0.0,
}
_BEHIND, _AHEAD, _ASIDE = -0.06, 0.09, 0.1  # [m] the mixed step of section 5
_RANDOM_STEPS, _TIMED_STEPS = 20, 3
_OTHER_ROBOT = "another robot, and stored steps that follow their ZMP more closely than its 1 mm"
_ROWS = {"D3": 1, "D4": 0, "D5": 2, "D6": 3}  # of FORWARD, by the paper's names
_UNREPRODUCIBLE = [
    "The errors of 0.6 and 0.4 mm on H6 itself: its links' masses and inertias, and its stored "
    "steps, are not given.",
    "The boundary rules: K_x, K_y, V_y and x_T are not given. Ours are fitted.",
    "The turning walks: their strides and the area that they start from are only drawn.",
    "The joystick experiment: it is reported in photographs.",
]


class Mixer:
    """Mixes single steps for one profile."""

    def __init__(self, profile: Profile) -> None:
        self.profile, self.robot = profile, build_robot(profile)
        self.library = load_library(self.robot, profile.other_sections["nishiwaki"])

    def printed_step(self, aside: float = 0.0) -> Entry:
        """Return the step from 60 mm behind to 90 mm ahead, and `aside` [m] outward."""
        own = self.library
        end = Place(_AHEAD / own.stride, aside / own.spread)
        return Entry(NORMAL, Place(_BEHIND / own.stride), end)

    def plans(self, step: Entry) -> list[Plan]:
        """Return the plan of that step alone, once for each period of it."""
        robot, pattern, plan = self.robot, Pattern.zeros(), Plan.zeros()
        ends = ends_of(robot, self.library, step)
        mix(robot, self.library, step.group, *ends, pattern)
        plan_alone(robot, self.library, step.group, pattern, *ends, plan)
        copies = []
        for now in np.arange(0.0, plan.pieces[plan.piece_count - 1].start, robot.gait.period):
            plan.time = float(now)
            copies.append(copy_of(plan))
        return copies

    def multibody_zmp(self, step: Entry) -> MultibodyZmp:
        """Return the desired and the multibody ZMP of that step."""
        return multibody_zmp(self.profile, self.plans(step))

    def error(self, step: Entry) -> float:
        """Return their mean distance [mm]."""
        return 1e3 * float(np.abs(self.multibody_zmp(step).error).mean())


def random_steps(count: int) -> list[Entry]:
    """Return steps whose ends are spread evenly over all strides, widths and turns of a library."""
    ends = np.random.default_rng(0).uniform((-1, 0, -2), (1, 1, 2), (count, 2, 3))
    return [Entry(NORMAL, Place(*start), Place(*end)) for start, end in ends]


def study(profile: Profile) -> Study:
    """Return the paper's figures, and those of `profile`."""
    ours, printed = Mixer(profile), Mixer(with_settings(profile, AS_PRINTED))
    plain = Mixer(with_settings(profile, {"nishiwaki.curvature": 0.0}))
    typical = [entry for entry in catalogue() if entry.is_typical]
    anywhere = [ours.error(step) for step in random_steps(_RANDOM_STEPS)]
    step, longer = printed.printed_step(), f"X = {1e3 * ours.library.stride:.0f} mm"

    rows = [Row("Stored steps of Table 1", "", 21, len(typical))]
    for name, row in _ROWS.items():
        share = weight(FORWARD, row, step.start.forward, step.end.forward)
        rows.append(Row(f"Weight of {name}, from 60 mm behind to 90 mm ahead", "", None, share))
    worst = max(printed.error(entry) for entry in typical)
    rows.append(Row("Mean ZMP error of the worst stored step", "mm", 1.0, worst, "an upper bound"))
    for name, aside, figure in (("forward", 0.0, 0.6), ("right-angle", _ASIDE, 0.4)):
        for mixer, how, reason in (
            (printed, "X = 180 mm, 1 s", _OTHER_ROBOT),
            (plain, f"{longer}, eq. 11 alone", "the knees' bend grows with the square of X"),
            (ours, f"{longer}, as walked", "the weights also cancel that square"),
        ):
            error = mixer.error(mixer.printed_step(aside))
            rows.append(Row(f"Mean ZMP error, {name} mixture, {how}", "mm", figure, error, reason))
    corner = Entry(NORMAL, Place(-1, 1), Place(1, 1))
    rows += [
        Row("Mean ZMP error of random steps", "mm", None, sum(anywhere) / len(anywhere)),
        Row("The same, of the worst one", "mm", None, max(anywhere)),
        Row("The same, of the longest step at the greatest width", "mm", None, ours.error(corner)),
        Row(
            "Time to generate 1 s of pattern",
            "µs",
            3.8,
            _cost(profile),
            "a walk's costliest plan, on this computer; for one of 2001 the unit is probably ms",
        ),
    ]
    title = "Nishiwaki 2001: online mixture and connection of basic motions"
    return Study(title, rows, _UNREPRODUCIBLE, lambda figure: _draw(figure, printed, plain, ours))


def _cost(profile: Profile) -> float:
    """Return the CPU time [us] of the plan that mixes a step and its stop, per second of them."""
    own = profile.other_sections["nishiwaki"]
    route = [((_AHEAD / own.step_time, 0.0, 0.0), _TIMED_STEPS * own.step_time)]
    mixing = plan_costs(profile, "nishiwaki", route).max()  # the others mix nothing
    return float(mixing / (2.0 * own.step_time + own.rest_time))


def _draw(figure: Any, printed: Mixer, plain: Mixer, ours: Mixer) -> None:
    torso, above, errors = figure.subplots(1, 3)
    steps = {name: Entry(NORMAL, *map(Place, FORWARD[row])) for name, row in _ROWS.items()}
    for name, step in (steps | {"mixed": printed.printed_step()}).items():
        plans, omega = printed.plans(step), printed.robot.masses.omega
        x = [1e3 * pendulum_at(plan, omega, plan.time)[0].real for plan in plans]
        torso.plot([plan.time for plan in plans], x, "k" if name == "mixed" else "--", label=name)
    torso.set(title="Four stored steps and their mixture", xlabel="time [s]", ylabel="torso x [mm]")

    played = printed.multibody_zmp(printed.printed_step(_ASIDE))
    for points, style, name in (
        (played.zmp, "-", "full model"),
        (played.planned_zmp, ":k", "desired"),
    ):
        above.plot(1e3 * points.real, 1e3 * points.imag, style, label=f"ZMP, {name}")
    above.plot(*(1e3 * played.com[:, :2].T), label="CoM")
    above.set(title="Mixed at a right angle", xlabel="x [mm]", ylabel="y [mm]")

    for mixer, name in ((printed, "as printed"), (plain, "longer X"), (ours, "as walked")):
        played = mixer.multibody_zmp(mixer.printed_step(_ASIDE))
        phase = played.time / mixer.library.settings.step_time
        errors.plot(phase, 1e3 * np.abs(played.error), label=name)
    errors.set(title="Its ZMP error", xlabel="share of the step", ylabel="[mm]")
    for axes in (torso, above, errors):
        axes.legend()
