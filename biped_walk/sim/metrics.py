"""The figures of a simulated walk, by the simulator's truth. `docs/files.md` defines them."""

import math
from typing import Any

import numpy as np

from biped_core.compute.record import Floats
from biped_core.geometry.spatial import GRAVITY
from biped_core.profile.schema import Profile
from biped_walk.sim.conditions import TIME_STEP
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import Trace

_LANDING_TICKS = 10  # over which a foot's force is averaged
_SWING_TICKS = 50  # without load, after which a touchdown counts as a step and not as a bounce
_LEAST_DISTANCE = 0.1  # [m] under which a walk has no cost of transport


class Meter:
    """Samples the forces at every tick, which the rows of a `Trace` are too sparse for."""

    def __init__(self, profile: Profile, simulator: Simulator) -> None:
        self._engine, self._names = simulator.engine, profile.joint_names
        self._weight = GRAVITY * simulator.engine.mass  # [N]
        self._forces = bytearray()  # [N] of the ground on each foot, as doubles
        self._work, self._peak_torques = np.zeros((2, len(self._names)))  # [J], [N m]

    def sample(self) -> None:
        """Take the simulator's last step."""
        forces, torques, speeds = self._engine.efforts()
        self._forces += forces.tobytes()
        torques = np.abs(torques)
        self._work += TIME_STEP * torques * np.abs(speeds)
        np.maximum(self._peak_torques, torques, out=self._peak_torques)

    def metrics(self, trace: Trace) -> dict[str, Any]:
        """Return them in JSON's types, with None for one that has no value."""
        loads = np.linalg.norm(np.frombuffer(self._forces).reshape(-1, 2, 3), axis=2).T  # [N]
        window = np.ones(_LANDING_TICKS) / _LANDING_TICKS
        duration, distance = trace.time[-1] - trace.time[0], trace.distance
        walked = distance if distance >= _LEAST_DISTANCE else math.nan
        return {
            "fell": trace.fell,
            "duration": _number(duration),
            "distance": _number(distance),
            "mean_speed": _number(distance / duration),
            "end_pose": [_number(value) for value in trace.end_pose],
            "steps": sum(_touchdowns(load) for load in loads),
            "min_foot_gap": _number(trace.foot_gap()),
            "max_trunk_tilt": _number(trace.trunk.tilt.max()),
            "landing_load": _number(
                max(np.convolve(load, window).max() for load in loads) / self._weight
            ),
            "cost_of_transport": _number(self._work.sum() / (self._weight * walked)),
            "peak_torque": dict(zip(self._names, map(_number, self._peak_torques), strict=True)),
        }


def _touchdowns(load: Floats) -> int:
    return int((np.diff(np.flatnonzero(load > 0.0)) > _SWING_TICKS).sum())


def _number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
