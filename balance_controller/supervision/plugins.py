"""Run a part from another package after the built-in one, and fall back to that if it fails."""

import logging
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from balance_controller.interfaces import (
    BodyCommand,
    EstimatedState,
    JointCommand,
    Measurement,
    Reference,
)
from biped_core.compute.record import Floats, Record, as_words, dtype_of, word_kinds
from biped_core.errors import one_line
from biped_core.geometry.spatial import GRAVITY
from biped_core.model.robot import Robot
from biped_core.profile.registry import Kind

_ARGUMENTS: dict[Kind, tuple[type[Record], ...]] = {  # of `update`; the last is the result
    "estimator": (Measurement, Reference, EstimatedState),
    "stabilizer": (EstimatedState, Reference, BodyCommand),
    "solver": (EstimatedState, Reference, BodyCommand, JointCommand),
}
_JUMP = 0.25  # [of a limit] by which a command's difference may change in one tick
_ROTATION_TOLERANCE = 1e-3  # of each entry of R'R


class GuardedPart:
    """A plug-in, with the built-in part running beside it and ready to take over.

    The plug-in gets copies of the records, with the built-in part's result filled in. Its own
    result is used only if it is finite, and within limits of that one.
    """

    def __init__(
        self,
        kind: Kind,
        built_in: Any,
        plugin: Any,
        robot: Robot,
        on_failure: Callable[[str], None],
    ) -> None:
        """`on_failure` is called with what the plug-in did, to follow its name in a sentence."""
        self._built_in, self._plugin, self._on_failure = built_in, plugin, on_failure
        self._copies: list[Any] = [record.zeros() for record in _ARGUMENTS[kind]]
        self._words = [as_words(copy) for copy in self._copies]
        self._names = list(word_kinds(dtype_of(_ARGUMENTS[kind][-1])))
        self._robot, self._kind = robot, kind
        rotations = [index for index, name in enumerate(self._names) if "rotation" in name]
        self._rotations = np.array(rotations, int).reshape(-1, 3, 3)
        self._difference: Floats | None = None  # in the last tick, unless it is to begin anew
        self.failed = False
        self.retune()

    def retune(self) -> None:
        """Read the settings anew."""
        limits = [_limit(self._robot, self._kind, name) for name in self._names]
        self._limits, self._jumps = np.array(limits).T

    def update(self, *records: Record) -> None:
        """Run both parts. `records` are the arguments of their `update`."""
        self._built_in.update(*records)
        if self.failed:
            return
        for words, record in zip(self._words, records, strict=True):
            words[:] = as_words(record)
        reference, result = self._copies[1], as_words(records[-1])
        if self._difference is None or reference.dt == 0.0:
            self._difference, reference.dt = None, 0.0
        if problem := self._run() or self._check(result):
            self.failed, self._difference = True, None
            self._on_failure(problem)
        else:
            result[:] = self._words[-1]

    def _run(self) -> str:
        try:
            returned = self._plugin.update(*self._copies)
        except (Exception, SystemExit) as error:
            logging.getLogger("biped_walk").exception("a plug-in raised an exception")
            return f"raised {one_line(error)}"
        if returned is None or returned is self._copies[-1]:
            return ""
        return f"returned a {type(returned).__name__}, but must write into its last argument"

    def _check(self, built_in: Floats) -> str:
        result, names = self._words[-1], self._names
        if not np.isfinite(result).all():
            index = np.isfinite(result).argmin()
            return f"set {names[index]} to {result[index]}"
        difference = result - built_in
        if (over := np.abs(difference) > self._limits).any():
            index = over.argmax()
            return (
                f"set {names[index]} to {result[index]:.3g}, which is more than "
                f"{self._limits[index]:.3g} from the built-in part's {built_in[index]:.3g}"
            )
        last, self._difference = self._difference, difference
        if last is not None and (over := np.abs(difference - last) > self._jumps).any():
            index = over.argmax()
            return f"made {names[index]} jump by {(difference - last)[index]:.3g} in one tick"
        for words, R in zip(self._rotations, result[self._rotations], strict=True):
            if np.abs(R.T @ R - np.eye(3)).max() > _ROTATION_TOLERANCE:
                return f"set {names[words[0, 0]].rsplit('[', 2)[0]} to a matrix that is no rotation"
        return ""


def _limit(robot: Robot, kind: Kind, name: str) -> tuple[float, float]:
    """Return how far that number may be from the built-in part's, and how far that may jump."""
    shift, turn = robot.safety.max_plugin_shift, robot.safety.max_plugin_turn
    weight, stride, balance = robot.body.mass * GRAVITY, robot.stance.max_length, robot.balance
    field = name.removesuffix(".real").removesuffix(".imag").rpartition(".")[2].partition("[")[0]
    if field in ("trunk_position", "soles"):  # two odometries drift apart
        return math.inf, shift
    # The built-in admittance winds up to its own limits while a plug-in moves the soles.
    commands = {
        "com": (shift, _JUMP * shift),
        "position": (shift + balance.max_foot_shift * name.endswith("[2]"), _JUMP * shift),
        "rotation": (turn + balance.max_foot_tilt, _JUMP * turn),
        **dict.fromkeys(("trunk_rotation", "positions", "offsets"), (turn, _JUMP * turn)),
    }
    if kind != "estimator" and field in commands:
        return commands[field]
    others = {"com": shift, "dcm": shift, "com_bias": shift, "zmp": stride, "cop": stride}
    others |= {"trunk_tilt": turn, "ground_tilt": turn, "share": 1.0, "contact": 1.0}
    others |= {"trunk_rate": math.pi, "trunk_velocity": stride * robot.masses.omega}
    others |= dict.fromkeys(("loads", "shears"), 10.0 * weight)
    others |= dict.fromkeys(("cop_moments", "twists", "torques"), weight * stride)
    return others[field], math.inf
