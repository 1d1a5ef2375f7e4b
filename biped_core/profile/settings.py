"""Every gain and limit, with its default, range, unit and effect.

A profile overrides any of them in the section of the same name. The defaults suit a robot of
62 kg with legs of 0.75 m. Those declared by a dimension, such as `length`, follow the profile's
`scale`; those declared by `number` are the same for every robot.
"""

from dataclasses import dataclass

from biped_core.files.yaml_file import number
from biped_core.profile.scaling import Dimension, length, rate, speed, time

_per_m, _per_s2, _m2_s = Dimension(m=-1), Dimension(s=-2), Dimension(m=2, s=1)
_per_Ns, _per_Nms = Dimension(s=1, kg=-1), Dimension(m=-2, s=1, kg=-1)


@dataclass(frozen=True)
class StanceSettings:
    """Section `stance`: how the robot stands, and how far its legs reach."""

    width: float = length(0.22, 0.01)  # [m] between the sole centres; wider sways more
    extension: float = number(0.94, 0.5, 0.99)  # [of the leg's length] higher stands taller
    max_extension: float = number(0.97, 0.5, 0.995)  # [of the leg] lower sinks more in a stride
    com_height: float = number(0.0)  # [m] over the soles; if above 0, it replaces `extension`
    knees: float = number(0.0, -1.0, 1.0)  # 1 points them forward, -1 back, 0 where they bend most
    twist: float = _per_m(0.36)  # [rad/m] of trunk yaw per stride; higher slips less, sinks more
    max_length: float = length(0.7, 0.01)  # [m] longest step, forward or back
    max_width: float = length(0.66, 0.01)  # [m] widest step
    foot_gap: float = length(0.03)  # [m] least room planned between the soles
    tolerance: float = length(0.04, 0.001)  # [m] off the stance at a stop: take one more step


@dataclass(frozen=True)
class StepSettings:
    """Section `steps`: what the step planner makes of a command."""

    max_forward: float = speed(1.3, 0.001)  # [m/s] faster commands are clipped
    max_backward: float = speed(0.5, 0.001)  # [m/s]
    max_sideways: float = speed(0.2, 0.001)  # [m/s]
    max_turn: float = rate(0.6, 0.001)  # [rad/s]
    max_mix: float = number(1.4, 1.0)  # norm of the speeds, each over its limit; more is scaled
    acceleration: float = number(0.45, 0.01)  # [m/s^2] higher obeys sooner, with less margin
    turn_acceleration: float = _per_s2(1.0, 0.01)  # [rad/s^2]
    slow_step_time: float = time(0.43, 0.2)  # [s] in place; longer sways more, reacts later
    fast_step_time: float = time(0.39, 0.2)  # [s] at `max_forward`; longer needs longer strides
    double_support: float = number(0.17, 0.05, 0.5)  # [of a step] higher hurries the swing
    goal_speed: float = speed(0.4, 0.01)  # [m/s] on the way to a goal
    goal_radius: float = length(0.6)  # [m] a goal beyond is faced; a nearer one, sidestepped to
    goal_tolerance: float = length(0.012, 0.002)  # [m] of each sole's corners; lower shuffles more
    list_step_time: float = time(0.7, 0.2)  # [s] of a listed step on the level
    stair_step_time: float = time(1.4, 0.2)  # [s] of a listed step that climbs `max_rise`
    list_double_support: float = number(0.25, 0.05, 0.5)  # [of a listed step]
    max_list_length: float = length(0.4, 0.01)  # [m] longest listed step, forward or back
    max_list_width: float = length(0.4, 0.01)  # [m] widest listed step
    max_list_turn: float = number(0.6, 0.0, 1.5)  # [rad] between the feet of a listed step
    max_rise: float = length(0.2, 0.001)  # [m] that a listed foot may climb or descend
    max_drop: float = number(1.0, 0.001)  # [m] of it with the front foot lower; ankles bind there
    list_clearance: float = length(0.004)  # [m] least room between the soles in a listed swing
    list_tolerance: float = length(0.03, 0.005)  # [m] off a last foothold: step there again
    step_off: float = number(0.0, 0.0, 1.0)  # 1 lets a list's footholds be left to catch a push
    leap_tolerance: float = length(0.16, 0.01)  # [m] off its take-off, a jump or hop has failed
    hop_drift: float = length(0.04)  # [m] that each further hop adds to `leap_tolerance`
    still_sway: float = length(0.004, 0.0005)  # [m] a CoM that stays within this is at rest
    still_time: float = time(0.3, 0.05)  # [s] within `still_sway`; longer reports `done` later
    patience: float = time(15.0, 1.0)  # [s] plus a full turn's: a task with no headway has failed
    recovery_time: float = time(3.0, 1.0)  # [s] of uncommanded steps, until they are reported
    max_miss: float = length(0.05, 0.005)  # [m] of lasting landing error that is tolerated
    max_stray: float = length(0.5, 0.01)  # [m] sum of larger errors, past which the robot stops
    trim_gain: float = number(0.3, 0.0, 1.0)  # filter gain, per step, on the landing error
    max_trim: float = length(0.04)  # [m, and rad] greatest correction for that error in a step
    command_timeout: float = number(0.4, 0.01)  # [s] of silence on `cmd_vel` that stops the robot


@dataclass(frozen=True)
class GaitSettings:
    """Section `gait`: how the gait planner turns footsteps into motion."""

    period: float = number(0.005, 0.001, 0.02)  # [s] between plans
    lift: float = length(0.05, 0.005)  # [m] of the swing foot; higher clears more, lands harder
    settling: float = number(0.04, 0.0, 0.3)  # [of a swing] spent going straight down at its end
    start_time: float = time(0.25, 0.05)  # [s] to shift the weight before a first step
    stop_time: float = time(0.3, 0.05)  # [s] in which a standing plan returns to the centre
    zmp_travel: float = number(0.08, 0.0, 0.3)  # [of the stride] heel-to-toe path of the ZMP
    zmp_area: float = number(0.8, 0.1, 1.0)  # [of the sole] for the plan; the rest is feedback's
    zmp_ramp: float = time(0.03, 0.005)  # [s] rise of a ZMP correction; shorter is more abrupt
    follow_rate: float = rate(60.0)  # [1/s] the plan follows DCM error beyond the ZMP's reach
    step_cost: float = time(0.04, 0.001)  # [s] QP weight of a foothold; lower moves it sooner
    step_dead_zone: float = length(0.08)  # [m] of such a move left to the ZMP; lower wanders more
    tempo_cost: float = _m2_s(0.017, 1e-6)  # [m^2 s] weight of retiming; lower retimes sooner
    rest_cost: float = time(70.0, 1.0)  # [s] QP weight of the DCM residual; higher steps further
    deferral: float = number(0.4, 0.0, 1.0)  # [of that residual] kept in the plan; lower tips more
    min_swing_time: float = time(0.19, 0.05)  # [s] of a hurried step
    abort_time: float = time(0.085, 0.05)  # [s] to which a swing under way may be cut short
    max_tempo: float = number(1.2, 1.0, 2.0)  # [of its swing time] of a step that is slowed
    freeze_time: float = time(0.05, 0.01)  # [s] before touchdown, when a step stops adapting
    swing_acceleration: float = number(75.0, 1.0)  # [m/s^2] that adapting may ask of the foot
    sink_acceleration: float = number(4.5, 0.1, 9.0)  # [m/s^2] that it may ask of the height
    step_threshold: float = length(0.01, 0.001)  # [m] of uncorrectable DCM error: take a step
    touchdown_wait: float = time(0.08)  # [s] that a step waits for a late touchdown


@dataclass(frozen=True)
class BalanceSettings:
    """Section `balance`: the estimator and the stabilizer."""

    dcm_gain: float = number(2.3, 1.0)  # ZMP shift per DCM error; higher is stiffer, then shakes
    zmp_area: float = number(0.95, 0.1, 1.0)  # [of the sole] higher holds more, then tips the foot
    foot_damping: float = _per_Nms(0.014)  # [rad/(N m s)] ankle admittance; too high, it oscillates
    load_damping: float = _per_Ns(0.00012)  # [m/(N s)] admittance of the feet's force difference
    shear_damping: float = _per_Ns(1.5e-5)  # [m/(N s)] relieves stiff legs that push the feet apart
    landing_damping: float = _per_Ns(0.00012)  # [m/(N s)] after a flight; higher lands softer
    landing_time: float = time(0.15)  # [s] for which that admittance acts
    load_time: float = time(0.016, 0.005)  # [s] least time to load or unload a foot
    swing_rate: float = rate(20.0)  # [1/s] a swing foot lines up with the ground
    lean_lead: float = time(0.025)  # [s] prediction of the body's tilt; too high, the foot shakes
    level_rate: float = rate(3.5)  # [1/s] the body regains its height after uneven ground
    contact_load: float = number(0.08, 0.01, 0.4)  # [of the weight] that counts as touchdown
    bounce_time: float = number(0.018)  # [s] a contact lost sooner is sought anew; higher stamps
    hover: float = length(0.005)  # [m] a swing ends this high; higher scuffs less, lands later
    search_phase: float = number(0.95, 0.5, 1.0)  # [of a swing] from which the foot reaches down
    search_acceleration: float = number(7.0)  # [m/s^2] of that reach; higher lands sooner, harder
    search_speed: float = speed(0.36)  # [m/s] its greatest speed
    max_foot_shift: float = length(0.1)  # [m] that feedback may raise or lower a foot
    max_foot_tilt: float = number(0.4, 0.0, 1.0)  # [rad] that feedback may tilt a foot
    lead: float = number(0.01, 0.0, 0.1)  # [s] delay plus servo lag that the gains suit
    sag_compensation: float = number(1.0, 0.0, 2.0)  # [of torque / stiffness] added to targets
    trunk_damping: float = time(0.036)  # [s] hip angle per trunk rate; too high, the hips shake
    smoothing: float = number(0.004, 0.0, 0.05)  # [s] low-pass on the targets of rigid servos
    shake_load: float = number(0.025, 0.005)  # [of the weight] of shaking, that backs the gains off
    shake_rate: float = rate(0.1, 0.01)  # [rad/s] of the trunk's shaking, that backs the gains off
    flex_filter: float = number(0.006, 0.001, 0.1)  # [s] of a hip's flex: damping over stiffness
    gyro_time: float = number(20.0, 0.1)  # [s] the gyro corrects the attitude; longer drifts more
    velocity_filter: float = time(0.045, 0.001)  # [s] longer trusts the accelerometer more
    firm_load: float = number(0.6, 0.01, 1.0)  # [of the weight] less lowers leg odometry's weight
    skid_speed: float = speed(0.15)  # [m/s] of a loaded sole, from which odometry takes it to slip
    longest_skid: float = time(0.6, 0.01)  # [s] after which the accelerometer is distrusted
    dcm_filter: float = time(0.016, 0.001)  # [s] longer is smoother but sees a push later
    bias_time: float = time(1.5, 0.05)  # [s] CoM bias filter; shorter follows pushes too
    bias_speed: float = speed(0.015)  # [m/s] fastest change of that bias
    slope_time: float = time(0.5, 0.05)  # [s] time constant of the ground tilt's estimate
    slope_speed: float = rate(0.06)  # [rad/s] fastest change of that tilt
    settle_time: float = number(0.5, 0.05)  # [s] from the start of balancing until it may step
    rise_speed: float = number(0.4, 0.01)  # [rad/s] of the joints on their way to the stance
    fall_tilt: float = number(0.7, 0.1, 1.5)  # [rad] of the trunk, past which the targets freeze
    plan_timeout: float = number(0.1, 0.02)  # [s] without a plan: the planner is taken for dead
    max_plan_jump: float = length(0.005)  # [m] past which a plan after such a silence is refused


@dataclass(frozen=True)
class SafetySettings:
    """Section `safety`: the checks before the first step, and what counts as a fault."""

    min_rate: float = number(190.0, 20.0)  # [Hz] of each sensor; a slower one is refused
    weight_tolerance: float = number(0.33, 0.05, 0.7)  # [of the URDF's] that the feet may be off
    max_slope: float = number(0.26, 0.02, 0.7)  # [rad] of the soles at the start, by the IMU
    sway_angle: float = number(0.025, 0.005, 0.1)  # [rad] of the lean in the opt-in sway
    sway_time: float = number(4.0, 1.0)  # [s] of it in each of two directions; shorter may resonate
    max_takeover: float = number(0.05, 0.001)  # [rad] targets nearer the joints are kept on enable
    sensor_timeout: float = number(0.04, 0.005)  # [s] missing or frozen, then a fallback is used
    dead_time: float = number(0.12, 0.005)  # [s] missing or frozen, then it is a fault
    frozen_travel: float = number(0.02, 0.001)  # [rad] of motion that no working sensor misses
    max_overtravel: float = number(0.15)  # [rad] past a joint's limit: more is a dead encoder
    max_angle_jump: float = number(0.04, 0.005)  # [rad] of an encoder or the IMU, beyond its speed
    max_gyro_jump: float = number(0.6, 0.05)  # [rad/s] in a sample, unless the orientation shows it
    max_imu_discord: float = number(0.08, 0.01)  # [rad] between gyro and orientation, in 0.3 s
    max_foot_offset: float = number(0.27, 0.05)  # [of the weight] read in the air; more is a fault
    max_loss: float = number(0.25, 0.05, 1.0)  # [of the last 0.5 s] in gaps; more is a fault
    max_lag: float = number(0.03)  # [s] of lost time that the plan makes up; the rest is skipped
    catch_up: float = number(1.3, 1.05, 3.0)  # the plan's rate meanwhile; higher jerks the feet
    resume_time: float = number(0.08, 0.001)  # [s] to regain its rate after a stall; shorter jerks
    max_gap: float = number(0.1, 0.03)  # [s] between two stamps; more is a jump of the clock
    node_timeout: float = number(0.5, 0.2)  # [s] of silence from the step planner or gamepad node
    max_joint_error: float = number(0.3, 0.02)  # [rad] off its target, a joint is taken to be stuck
    max_unanswered: float = number(0.04, 0.01)  # [rad] that a target moves while no joint does
    max_plugin_shift: float = length(0.1, 0.005)  # [m] of a plug-in's result from the built-in one
    max_plugin_turn: float = number(0.2, 0.01, 1.0)  # [rad] as `max_plugin_shift`, for angles
    lift_load: float = number(0.25, 0.05, 0.6)  # [of the weight] on both feet: less is in the air
    lift_time: float = number(0.12, 0.02)  # [s] held in the air; shorter mistakes a stumble for it
