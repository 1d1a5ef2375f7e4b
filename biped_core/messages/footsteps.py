"""What passes between the step planner and the gait planner."""

from typing import Annotated

from biped_core.compute.record import Record
from biped_core.geometry.pose import Pose
from biped_core.messages.calibration import CalibrationReport
from biped_core.messages.commands import Velocity
from biped_core.profile.settings import StepSettings

BOTH = 2  # feet, beside LEFT and RIGHT
LOOKAHEAD = 3  # steps that the gait planner is told of


class LatchedState(Record):
    """What a restarted step planner must still know. The later stages hand a copy back to it."""

    known: bool  # the rest has been filled in
    stopped: bool  # by the stop button, until enable is pressed anew
    held_through: bool  # enable has not been released since a stop or a halt
    overridden: bool  # `cmd_vel` has streamed without a pause since enable was last seen held
    task_id: int  # the latest that was given out
    calibration: int  # the id of a task that asks the balancer for one, or 0; a restart drops it


class Step(Record):
    """One footstep, and how long it takes."""

    side: int  # the foot that moves: LEFT or RIGHT
    offset: Pose  # where it lands, in the frame of the other sole
    transfer_time: float  # [s] of double support before it
    swing_time: float  # [s]
    velocity: Velocity  # that it was planned for
    fixed: bool  # it must land just there, even after a push...
    yields: bool  # ...unless this lets the gait planner give up the foothold to catch one
    number: int  # of its foothold in a list, from 1; 0 for any other step


class Leap(Record):
    """Flights on the spot, from a stand: jumps on BOTH feet, or hops on one."""

    feet: int  # LEFT, RIGHT or BOTH
    flight_time: float  # [s] of each
    until: int  # go on until `Progress.leaps` has reached this


class Footsteps(Record):
    """The next steps that the step planner asks for. Fewer than LOOKAHEAD (3) end in a stand."""

    time: float  # [s] of the progress that they answer
    first: int  # how many steps come before these, by that progress
    count: int  # of `steps` that are in use
    steps: Annotated[list[Step], LOOKAHEAD]
    leap: Leap  # a jump or hops, which only a method with `Limits.jump` or `hop` is asked for
    memory: LatchedState


class Limits(Record):
    """What the gait planner's method can carry out. The step planner asks for nothing else."""

    known: bool  # the rest has been filled in
    steps: StepSettings  # the profile's section `steps`, with the method's limits and step times
    places_feet: bool  # it can land on given footholds, as a goal and a list need
    jump: Annotated[list[float], 2]  # [s] shortest and longest flight; zeros if it cannot
    hop: Annotated[list[float], 2]  # [s] the same on one leg


class Progress(Record):
    """What the gait planner tells the step planner: how far the walk has come."""

    time: float  # [s]
    ready: bool  # as in the estimate
    halted: bool  # as in the estimate
    joined: float  # [s] when the gait planner last began anew from a stand
    taken: int  # steps that have lifted off since then; they can no longer be changed
    last: Step  # the latest of them
    standing: bool  # it has landed, and no other is planned
    next_side: int  # the foot that goes next; either may while it is standing
    soles: Annotated[list[Pose], 2]  # in odom: where each foot has landed, or is about to
    leaps: int  # flights on the spot that have been pushed off since it joined
    still: bool  # it is standing, and the measured CoM is at rest over both feet
    limits: Limits
    calibration: CalibrationReport  # as in the estimate
    memory: LatchedState
