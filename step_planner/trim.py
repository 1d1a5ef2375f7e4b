"""Learn by how much steps miss their aim, and aim the next ones that much the other way.

Servos sag, soles slip and footholds adapt alike in every step. Untrimmed, the robot would be a few
percent off its speed, creep when it turns on the spot, and veer.
"""

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import clip, clip_length, clip_to_box
from biped_core.geometry.pose import Pose, compose, relate
from biped_core.messages.footsteps import Progress, Step
from biped_core.model.robot import Robot
from biped_core.motion.reach import step_box


class Trim(Record):
    """The mean miss of the recent steps."""

    xy: complex  # [m] in the sole's frame
    yaw: float  # [rad]
    taken: int  # `Progress.taken` when the last step was seen to lift off; 0 after a stand
    aim: Pose  # where it was asked to go, in odom
    miss: Pose  # where it came down, from there


@kernel
def learn_trim(robot: Robot, progress: Progress, trim: Trim) -> None:
    """At each lift-off, compare the foot that now bears the robot with where it was aimed."""
    if progress.standing:
        trim.xy, trim.yaw, trim.taken = 0j, 0.0, 0
    if progress.standing or progress.taken == trim.taken:
        return
    gain, limit = robot.steps.trim_gain, robot.steps.max_trim
    if trim.taken > 0 and progress.taken == trim.taken + 1:
        relate(trim.aim, progress.soles[1 - progress.last.side], trim.miss)
        trim.xy += gain * (clip_length(trim.miss.xy, limit) - trim.xy)
        trim.yaw += gain * (clip(trim.miss.yaw, -limit, limit) - trim.yaw)
    trim.taken = progress.taken
    compose(progress.soles[1 - progress.last.side], progress.last.offset, trim.aim)


@kernel
def apply_trim(robot: Robot, trim: Trim, step: Step) -> None:
    """Aim `step` against the mean miss, as far as the leg reaches."""
    step.offset.yaw -= trim.yaw
    low, high = step_box(robot, step.side, step.offset.yaw)
    step.offset.xy = clip_to_box(step.offset.xy - trim.xy, low, high)
