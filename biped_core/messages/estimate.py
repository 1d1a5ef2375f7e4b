"""What the balancer tells the gait planner."""

from typing import Annotated

from biped_core.compute.record import Record
from biped_core.geometry.pose import Pose
from biped_core.messages.calibration import CalibrationReport
from biped_core.messages.footsteps import LatchedState

NOTHING, STANDSTILL, PLAN = range(3)  # what the balancer plays


class Standstill(Record):
    """A stand on both feet. Every run of plans begins with one, which the balancer chooses."""

    time: float  # [s]
    soles: Annotated[list[Pose], 2]
    height: float  # [m] of the pendulum's mass
    offset: complex  # [m] of that mass from between the soles, which decays at omega


class Estimate(Record):
    """The estimated state that the balancer gives the gait planner, in the plan frame."""

    time: float  # [s]
    ready: bool  # the robot has settled in its stance and may step
    halted: bool  # it is disabled or at fault, so every command is dropped
    playing: int  # NOTHING while it does not balance, then STANDSTILL until a PLAN continues it
    standstill: Standstill
    dcm: complex  # [m] of the pendulum
    zmp: complex  # [m]
    com: complex  # [m]
    contact: Annotated[list[bool], 2]  # left, right: the foot has touched down
    T_odom_plan: Pose  # the sum of all slips and landing errors
    calibration: CalibrationReport
    memory: LatchedState  # as in the last plan that had one
