"""The balancer's entries in its journal: each tick, and what it then believed and intended."""

import math
import struct
from collections.abc import Sequence

from balance_controller.balancer import Balancer
from balance_controller.interfaces import Measurement, Reference
from biped_core.compute.jit import compiled
from biped_core.compute.record import as_words
from biped_core.geometry.planar import heading
from biped_core.geometry.spatial import GRAVITY, flat, mat, vec, yaw_of
from biped_core.messages.journal import Outlook
from biped_core.messages.readings import Readings
from biped_core.model.robot import Robot

_AFTER_TARGETS = struct.Struct("<10d")  # the rest of a `Tick`


class TickLog:
    """Makes the payloads."""

    def __init__(self, robot: Robot, balancer: Balancer, readings: Readings) -> None:
        self._robot, self._balancer, self._readings = robot, balancer, as_words(readings)
        self._outlook = Outlook.zeros()
        self._outlook_words = as_words(self._outlook)
        self.outlook()  # so that it is compiled before the robot moves

    def tick(self, stamps: Sequence[float], flags: Sequence[bool], latency: float) -> bytes:
        """Return the last tick as a `Tick`. The `flags` are its vetoed, commanding and sent."""
        balancer, now = self._balancer, self._balancer.clock.now
        age = now - balancer.feed.plan.time if balancer.balancing and balancer.enabled else math.nan
        rest = _AFTER_TARGETS.pack(*stamps, *flags, now, age, latency)
        return self._readings.tobytes() + balancer.targets.tobytes() + rest

    def outlook(self) -> bytes:
        """Return an `Outlook`."""
        balancer = self._balancer
        dcm = complex(balancer.estimated_state.dcm)
        _fill(self._robot, balancer.measurement, balancer.reference, dcm, self._outlook)
        return self._outlook_words.tobytes()


@compiled
def _fill(
    robot: Robot, measurement: Measurement, reference: Reference, dcm: complex, into: Outlook
) -> None:
    now, plan, planned = reference.now.time + reference.delay, reference.plan, reference.now
    p_plan_trunk = flat(vec(measurement.p_plan_trunk))
    to_heading = heading(measurement.plan_yaw - yaw_of(mat(measurement.rotation)))
    into.dcm = (dcm - p_plan_trunk) * to_heading
    into.planned_dcm = (planned.dcm - p_plan_trunk) * to_heading
    into.planned_zmp = (planned.zmp - p_plan_trunk) * to_heading
    into.planned_load = planned.force[2] / (robot.body.mass * GRAVITY)
    into.side, into.phase, into.time_left, into.stride = -1.0, 0.0, 0.0, 0j
    for index in range(plan.swing_count):
        swing = plan.swings[index]
        if now < swing.land_time:
            other = plan.soles[1 - swing.side]
            if index and plan.swings[index - 1].side != swing.side:
                other = plan.swings[index - 1].target
            into.side, into.time_left = swing.side, swing.land_time - now
            into.phase = (now - swing.lift_time) / (swing.land_time - swing.lift_time)
            into.stride = (swing.target.xy - other.xy) * heading(-other.yaw)
            return
