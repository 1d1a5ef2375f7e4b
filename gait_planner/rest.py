"""Whether the robot has come to rest, by its sensors and not by its plan."""

from biped_core.compute.jit import compiled
from biped_core.compute.record import Record
from biped_core.messages.estimate import Estimate
from biped_core.messages.footsteps import Progress
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot

_SMOOTHING = 0.2  # [of steps.still_time] time constant of the filter against the sensors' noise
_DCM_ROOM = 5.0  # [of steps.still_sway] for the DCM, which is noisier but shows a push at once


class Rest(Record):
    """Where the CoM has stayed, and since when."""

    com: complex  # [m] filtered
    since: float  # [s]
    com_then: complex  # [m]
    dcm_then: complex  # [m]


@compiled
def report_rest(robot: Robot, rest: Rest, estimate: Estimate, progress: Progress) -> None:
    """Set `progress.still` once the CoM has kept within `still_sway` for `still_time`."""
    settings = robot.steps
    share = min(robot.gait.period / (_SMOOTHING * settings.still_time), 1.0)
    rest.com += share * (estimate.com - rest.com)
    stands = progress.standing and estimate.ready
    stands = stands and estimate.contact[LEFT] and estimate.contact[RIGHT]
    sway = max(abs(rest.com - rest.com_then), abs(estimate.dcm - rest.dcm_then) / _DCM_ROOM)
    if not (stands and sway < settings.still_sway):
        rest.com = rest.com if stands else estimate.com
        rest.since, rest.com_then, rest.dcm_then = estimate.time, rest.com, estimate.dcm
    progress.still = estimate.time - rest.since >= settings.still_time
