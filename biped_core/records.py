"""The records that pass between the stages, but for the plan, which has `plan.py`.

Unless it says otherwise, a pose is in the plan frame, in which each foot stands exactly where it
was planned to land. It starts out as `odom`, and leaves it by the sum of all slips and landing
errors. Times are the sensors', counted from the balancer's first sample.
"""

from typing import Annotated

from biped_core.body import Triple
from biped_core.jit import kernel
from biped_core.planar import heading, wrap
from biped_core.record import Record
from biped_core.settings import StepSettings

BOTH = 2  # feet, beside LEFT and RIGHT
LOOKAHEAD = 3  # steps that the gait planner is told of
NOTHING, STAND, PLAN = range(3)  # what the balancer plays


class Pose(Record):
    """A level pose; that of a sole is the centre of its underside."""

    xy: complex  # [m]
    z: float  # [m]
    yaw: float  # [rad] not wrapped


@kernel
def compose(T_a_b: Pose, T_b_c: Pose, T_a_c: Pose) -> None:
    """Set `T_a_c` from the other two."""
    T_a_c.xy = T_a_b.xy + heading(T_a_b.yaw) * T_b_c.xy
    T_a_c.z, T_a_c.yaw = T_a_b.z + T_b_c.z, T_a_b.yaw + T_b_c.yaw


@kernel
def relate(T_a_b: Pose, T_a_c: Pose, T_b_c: Pose) -> None:
    """Set `T_b_c` from the other two, turning the shorter way round."""
    T_b_c.xy = heading(-T_a_b.yaw) * (T_a_c.xy - T_a_b.xy)
    T_b_c.z, T_b_c.yaw = T_a_c.z - T_a_b.z, wrap(T_a_c.yaw - T_a_b.yaw)


class Velocity(Record):
    """A velocity in the heading frame."""

    linear: complex  # [m/s] forward, left
    turn: float  # [rad/s]


class PadCommand(Record):
    """joystick_teleop to step_planner: what the gamepad asks for."""

    valid_for: float  # [s] in which it overrides every other command; 0 unless enable is held
    velocity: Velocity
    stop: bool  # the stop button is held
    jump: float  # [s] of flight, while the jump button is held with enable; else 0
    refused: bool  # the message was refused, and enable may still be held
    latched: bool  # stop has been pressed, and enable not pressed anew since
    reminder: bool  # the pad has sent nothing new, so only `latched` counts


class Memory(Record):
    """What a restarted step planner must still know. The later stages hand a copy back to it."""

    known: bool  # the rest has been filled in
    stopped: bool  # by the stop button, until enable is pressed anew
    held_through: bool  # enable has not been released since a stop or a halt
    overridden: bool  # `cmd_vel` has streamed without a pause since enable was last seen held
    task_id: int  # the latest that was given out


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
    """step_planner to gait_planner: the next steps. Fewer than LOOKAHEAD end in a stand."""

    time: float  # [s] of the progress that they answer
    first: int  # how many steps come before these, by that progress
    count: int
    steps: Annotated[list[Step], LOOKAHEAD]
    leap: Leap
    memory: Memory


class Limits(Record):
    """What the gait planner's method can carry out. The step planner asks for nothing else."""

    known: bool  # the rest has been filled in
    steps: StepSettings  # the profile's, narrowed and retimed to suit the method
    places_feet: bool  # it can land on given footholds, as a goal and a list need
    jump: Annotated[list[float], 2]  # [s] shortest and longest flight; zeros if it cannot
    hop: Annotated[list[float], 2]  # [s] the same on one leg


class Progress(Record):
    """gait_planner to step_planner: how far the walk has come."""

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
    still: bool  # it is standing, and by the sensors it has come to rest on both feet
    limits: Limits
    memory: Memory


class Stand(Record):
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
    playing: int  # NOTHING while it does not balance, then `stand` until a PLAN continues that
    stand: Stand
    dcm: complex  # [m] of the pendulum
    zmp: complex  # [m]
    com: complex  # [m]
    contact: Annotated[list[bool], 2]  # the foot has found the ground
    T_odom_plan: Pose
    memory: Memory  # as in the last plan that had one


class Wrench(Record):
    """What the ground does to a foot, in the frame of its sensor."""

    force: Triple  # [N]
    torque: Triple  # [N m]


class Readings(Record):
    """The robot to balance_controller: one sample of every sensor. NaN marks a missing one."""

    time: float  # [s] from any origin
    joint_positions: Annotated[list[float], 12]  # [rad]
    joint_velocities: Annotated[list[float], 12]  # [rad/s]
    imu_quaternion: Annotated[list[float], 4]  # x, y, z, w
    imu_gyro: Triple  # [rad/s]
    imu_accel: Triple  # [m/s^2]
    wrenches: Annotated[list[Wrench], 2]
