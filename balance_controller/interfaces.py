"""The three parts of the feedback, and the records that pass between them in each tick.

    Estimator:   Measurement     -> EstimatedState
    Stabilizer:  EstimatedState  -> BodyCommand
    Solver:      BodyCommand     -> JointCommand

Each part also gets the `Reference`. A complex number is a horizontal vector, x + iy. A tilt is the
horizontal part of a frame's z axis, so about its angle [rad] from the vertical. Pairs are left,
right. The trunk's frame is that of the URDF's root link, turned upright.
"""

from typing import Annotated, Protocol

from biped_core.compute.record import Matrix, Record, Triple
from biped_core.messages.plan import Plan
from biped_core.messages.setpoint import Setpoint

PerJoint = Annotated[list[float], 12]


class Reference(Record):
    """What the plan asks for in this tick."""

    dt: float  # [s] since the last tick; 0 in the first, in which a part must begin anew
    now: Setpoint  # to compare the state with
    ahead: Setpoint  # `balance.lead` plus `delay` later, when this tick's command takes effect
    delay: float  # [s] by which the joints lag more than `balance.lead`, as stated or as measured
    dcm_growth: float  # over that delay, a DCM error grows by this share of itself...
    dcm_drift: complex  # [m] ...and by this, from the ZMPs and the plans that have yet to show
    zmp_pending: complex  # [m] change of the desired ZMP's offset that has yet to show
    stiffening: float  # share by which the servos are measured to give less than stated
    trial: float  # 1 as feedback begins, falling to 0 in `balance.settle_time`
    back_off: float  # 0, rising toward 1 for as long as the robot shakes
    dcm_skip: (
        complex  # [m] planned motion of the DCM beyond `dt`, while the plan makes up for a gap
    )
    hold_ratio: float  # 0, rising to 1 while gaps in the samples keep holding the joint targets
    plan: Plan  # all of it, for a preview


class MeasuredSole(Record):
    """One sole, in the axes of `odom` and relative to the trunk's origin."""

    position: Triple  # [m] of its centre
    rotation: Matrix  # R_odom_sole
    velocity: Triple  # [m/s] of its centre
    cop_velocity: Triple  # [m/s] of the point of it that is at the CoP
    angular_velocity: Triple  # [rad/s]
    load: float  # [N] upward force of the ground
    shear: complex  # [N] horizontal force of the ground
    cop_moment: complex  # [N m] the load times the CoP, from the sole's centre
    twist: float  # [N m] moment of the ground about the vertical through that centre


class Measurement(Record):
    """The screened sensors and their forward kinematics; a dead sensor is replaced by a fallback.

    Vectors are in the axes of `odom` and relative to the trunk's origin.
    """

    joint_positions: PerJoint  # [rad] with the flex behind each encoder
    joint_velocities: PerJoint  # [rad/s]
    rotation: Matrix  # R_odom_trunk, by the IMU
    angular_velocity: Triple  # [rad/s]
    specific_force: Triple  # [m/s^2] at the IMU; g upward at rest
    first_moment: Triple  # [kg m] the sum of mass * position over all links
    linear_momentum: Triple  # [kg m/s]
    angular_momentum: Triple  # [kg m^2/s]
    soles: Annotated[list[MeasuredSole], 2]
    support: Annotated[list[float], 2]  # weight of each sole as a fixed point; the sum is 1
    plan_yaw: float  # [rad] of the plan frame in `odom`
    p_plan_trunk: Triple  # [m] in the plan frame, with the supporting soles on their footholds
    after_gap: bool  # there was a gap in the stamps before this sample or the last
    lost_time: float  # [s] of a gap that this sample has confirmed, up to safety.sensor_timeout
    imu_dead: bool  # the attitude comes from the legs
    unsettled: float  # [s] left after the last step, in which the IMU may still lean
    disturbed: bool  # there was a hard impact or a large DCM error in the last second


class Odometry(Record):
    """Where the robot is in `odom`."""

    trunk_position: Triple  # [m]
    trunk_velocity: Triple  # [m/s]
    soles: Annotated[list[float], 2, 3]  # [m] their centres
    ground_tilt: complex


class EstimatedState(Record):
    """The estimator's result, in the plan frame but for `odom`."""

    com: complex  # [m]
    dcm: complex  # [m] of the pendulum's mass; also called the capture point
    zmp: complex  # [m]
    com_bias: complex  # [m] the true CoM minus the model's; `com` and `dcm` include it
    trunk_tilt: complex
    trunk_rate: complex  # [rad/s] angular velocity about x and y
    ground_tilt: complex
    loads: Annotated[list[float], 2]  # [N] upward force on each sole
    cop_moments: Annotated[
        list[complex], 2
    ]  # [N m] that load times the CoP, from the sole's centre
    shears: Annotated[list[complex], 2]  # [N] horizontal force on each sole
    twists: Annotated[list[float], 2]  # [N m] moment on each about the vertical
    odom: Odometry


class FootWrench(Record):
    """The part of the ground's force that one foot is to bear."""

    share: float  # from 0 to 1
    cop: complex  # [m] from the sole's centre


class SoleCommand(Record):
    """What the stabilizer wants of one sole."""

    position: Triple  # [m] of its centre
    rotation: Matrix  # R_plan_sole
    wrench: FootWrench  # desired at `reference.ahead`; the joint torques follow from it
    wrench_now: FootWrench  # desired at `reference.now`; it replaces a dead foot sensor
    contact: bool  # it has touched down; the gait planner waits for this


class BodyCommand(Record):
    """The stabilizer's result: the posture for `reference.ahead`, in the plan frame."""

    com: Triple  # [m] of the model
    trunk_rotation: Matrix  # R_plan_trunk
    soles: Annotated[list[SoleCommand], 2]


class JointCommand(Record):
    """The solver's result. A joint's target is position + torque / stiffness + offset."""

    positions: PerJoint  # [rad]
    torques: PerJoint  # [N m] expected, by which a servo deflects
    offsets: PerJoint  # [rad] of feedback in joint space


class Estimator(Protocol):
    """Estimates the state of the robot. Its class is called once, with a `Setup`."""

    def update(self, measurement: Measurement, reference: Reference, state: EstimatedState) -> None:
        """Write into `state`.

        Args:
            measurement: This tick's sample.
            reference: The plan, and the time step.
            state: Comes in as the built-in estimator has set it.
        """


class Stabilizer(Protocol):
    """Corrects the planned posture by feedback. Its class is called once, with a `Setup`."""

    def update(self, state: EstimatedState, reference: Reference, body: BodyCommand) -> None:
        """Write into `body`.

        Args:
            state: The estimator's result.
            reference: The plan, and the time step.
            body: Comes in as the built-in stabilizer has set it.
        """


class Solver(Protocol):
    """Solves the whole body's inverse kinematics. Its class is called once, with a `Setup`."""

    def update(
        self, state: EstimatedState, reference: Reference, body: BodyCommand, joints: JointCommand
    ) -> None:
        """Write into `joints`.

        Args:
            state: The estimator's result.
            reference: The plan, and the time step.
            body: The stabilizer's result.
            joints: Comes in as the built-in solver has set it.
        """
