"""What the balancer tells the gait planner."""

from typing import Annotated

from biped_core.compute.record import Record
from biped_core.geometry.pose import Pose
from biped_core.messages.footsteps import Memory

NOTHING, STANDSTILL, PLAN = range(3)  # what the balancer plays


class Standstill(Record):
    """A rest on both feet. Every run of plans begins with one, which the balancer chooses."""

    time: float  # [s]
    soles: Annotated[list[Pose], 2]
    height: float  # [m] of the pendulum's mass
    offset: complex  # [m] of that mass from between the soles, which dies away


class Estimate(Record):
    """balance_controller to gait_planner: the robot's state as the sensors give it."""

    time: float  # [s]
    ready: bool  # the robot has settled in its stance and may step
    halted: bool  # it is disabled or at fault, so every command is dropped
    playing: int  # NOTHING while it does not balance, then STANDSTILL until a PLAN continues it
    standstill: Standstill
    dcm: complex  # [m] of the pendulum
    zmp: complex  # [m]
    com: complex  # [m]
    contact: Annotated[list[bool], 2]  # the foot has found the ground
    T_odom_plan: Pose
    memory: Memory  # as in the last plan that had one
