"""The joint angles and speeds of a steady walk or of one long step, by inverse kinematics."""

import bisect
import math
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

import numpy as np

from biped_core.compute.jit import compiled
from biped_core.compute.record import Floats, Record, Triple, as_words
from biped_core.geometry.spatial import GRAVITY, UP, ZERO, Vec, about, vec
from biped_core.model.body import KNEE, Body
from biped_core.model.kinematics import Chain, Frame, forward_kinematics, ik_step
from biped_core.model.stance import Stance, knee_travel
from biped_core.motion.reach import outward
from biped_core.profile.schema import Profile

Velocity = tuple[float, float, float]  # vx, vy [m/s], wz [rad/s]

_SAMPLES = 48  # over two steps
_MIN_KNEE_BEND = 0.15  # [rad] counts as the knee's limit, to keep it off the singularity
_FIRST_ITERATIONS, _ITERATIONS = 20, 4  # of the IK: from the stance, and from the sample before
_MAX_EXTENSION = 0.99  # [of the leg's length] at which the IK clips a target
_FEEDBACK_MARGIN = 0.03  # [rad] to each joint limit, which the fastest walk leaves to feedback
_EXTRA_SPEED = 0.1  # [of its speed limit] that a joint may add to its speed in a step in place
_ABOVE_ANKLE = np.arange(12) % 6 <= KNEE
_LIST_SHIFT = 0.5  # [of the way to a foot] of the CoM in the double support of a listed step
_RESOLUTION = 512  # a feasible fraction is a multiple of 1 / this


class Feasible(NamedTuple):
    """The largest fraction of a motion that keeps every joint inside a limit."""

    fraction: float  # 1 if no limit binds
    joint: int  # that binds first, in command order


class JointUsage(NamedTuple):
    """For each joint, in command order."""

    margin: Floats  # [rad] least distance to its angle limits; negative past one
    speed_ratio: Floats  # its peak speed over its limit


class _Path(NamedTuple):
    """A sole at each sample."""

    xy: Any  # [m] x + iy
    z: Floats  # [m]
    yaw: Any  # [rad]


class _Sample(Record):
    trunk: Triple  # [m]
    trunk_yaw: float  # [rad]
    sole: Triple  # [m]
    sole_yaw: float  # [rad]
    angles: Annotated[list[float], 6]  # [rad] the IK's solution


class _Cycle(Record):
    samples: Annotated[list[_Sample], _SAMPLES]
    chain: Chain


class KinematicWalk:
    """Solves the IK of one body without its angle limits, and compares the result with them."""

    def __init__(self, body: Body, knees: float) -> None:
        self.body, self._cycle = Body.zeros(), _Cycle.zeros()
        as_words(self.body)[:] = as_words(body)
        limits = []
        for leg in self.body.legs:
            straight, bent = knee_travel(leg, knees)
            way = math.copysign(1.0, bent - straight)
            for index, joint in enumerate(leg.joints):
                span, free = (joint.lower, joint.upper), (-math.tau, math.tau)
                if index == KNEE:
                    span = straight + way * _MIN_KNEE_BEND, bent
                    free = straight + way * _MIN_KNEE_BEND / 2, straight + way * math.pi
                limits.append((*sorted(span), joint.max_speed))
                joint.lower, joint.upper = sorted(free)
        self._lower, self._upper, self._max_speed = np.array(limits).T

    def usage(self, profile: Profile, standing: Stance, velocity: Velocity) -> JointUsage:
        """Return the joints' margins and speeds in a steady walk at `velocity` from that stance."""
        steps = profile.steps
        fraction = min(abs(velocity[0]) / steps.max_forward, 1.0)
        duration = steps.slow_step_time + (steps.fast_step_time - steps.slow_step_time) * fraction
        angles = self._steady_walk(profile, standing, velocity, duration)
        speeds = np.abs(angles - np.roll(angles, 1, axis=0)) * (_SAMPLES / (2.0 * duration))
        return JointUsage(self._margin(angles), speeds.max(axis=0) / self._max_speed)

    def feasible_velocity(
        self, profile: Profile, standing: Stance, velocity: Velocity
    ) -> tuple[Feasible, Feasible]:
        """Return the fraction of `velocity` that the angle limits allow, and the speed limits.

        A joint that is near or past a limit even in a step in place may get a little worse.
        """
        idle = self.usage(profile, standing, (0.0, 0.0, 0.0))
        min_margin = np.minimum(_FEEDBACK_MARGIN, idle.margin - _FEEDBACK_MARGIN)
        max_ratio = np.maximum(1.0, idle.speed_ratio + _EXTRA_SPEED)

        def usage(fraction: float) -> JointUsage:
            vx, vy, wz = (fraction * speed for speed in velocity)
            return self.usage(profile, standing, (vx, vy, wz))

        by_angles = _feasible(lambda fraction: usage(fraction).margin - min_margin)
        by_speeds = _feasible(lambda fraction: max_ratio - usage(fraction).speed_ratio)
        return by_angles, by_speeds

    def recovery_reach(self, profile: Profile, standing: Stance, step: Vec) -> float:
        """Return the fraction of `step` [m] that hips and knees allow, with a tilted sole."""
        return _feasible(
            lambda fraction: self._straddle(profile, standing, step * fraction, 0.0)[_ABOVE_ANKLE]
        ).fraction

    def list_reach(self, profile: Profile, standing: Stance, step: Vec, start: Vec = ZERO) -> float:
        """Return the fraction of `step` [m], added to `start`, that is feasible on flat soles."""
        return _feasible(
            lambda fraction: self._straddle(profile, standing, start + step * fraction, _LIST_SHIFT)
        ).fraction

    def _straddle(self, profile: Profile, standing: Stance, step: Vec, shift: float) -> Floats:
        """Return each joint's margin [rad] on both feet, one of them `step` [m] from the stance.

        It is the least for either foot in front, while the CoM moves from the middle toward each
        foot by the fraction `shift` of the way.
        """
        way = shift * np.sin(np.linspace(0.0, math.tau, _SAMPLES))
        margins = []
        for x, z in ((step.x, step.z), (-step.x, -step.z)):
            half = np.full(_SAMPLES, complex(x, profile.stance.width + step.y) / 2.0)
            feet = [_Path(sign * half, np.full(_SAMPLES, sign * z / 2.0), 0.0) for sign in (1, -1)]
            margins.append(self._margin(self._pose(profile, standing, way * half, feet)))
        margin: Floats = np.min(margins, axis=0)
        return margin

    def _margin(self, angles: Floats) -> Floats:
        margin: Floats = np.minimum(angles - self._lower, self._upper - angles).min(axis=0)
        return margin

    def _steady_walk(
        self, profile: Profile, standing: Stance, velocity: Velocity, duration: float
    ) -> Floats:
        """Return the angles [rad] at even times from the left foot's lift. Time is in steps."""
        linear, turn = complex(*velocity[:2]) * duration, velocity[2] * duration
        time = np.arange(_SAMPLES) * (2.0 / _SAMPLES)
        swing = 1.0 - profile.steps.double_support
        half_width = 0.5 * (profile.stance.width + abs(linear.imag))

        def on_path(when: Any, lateral: Any) -> Any:
            """Return a point [m] at a lateral offset from the arc that the robot walks along."""
            chord = linear * when * np.sinc(turn * when / math.tau) * np.exp(0.5j * turn * when)
            return chord + lateral * np.exp(1j * turn * when)

        feet = []
        for side in range(2):
            lifted = side + 2.0 * np.floor((time - side) / 2.0)  # when it last left the ground
            mid_stance = lifted + swing / 2.0 - 1.0  # the middle of its support before that
            s = np.minimum((time - lifted) / swing, 1.0)  # the swing's phase
            done = s**3 * (10.0 - 15.0 * s + 6.0 * s * s)  # the minimum-jerk profile
            lateral = 1j * outward(side) * half_width
            start, end = on_path(mid_stance, lateral), on_path(mid_stance + 2.0, lateral)
            z = 64.0 * profile.gait.lift * (s * (1.0 - s)) ** 3  # `lift` at s = 1/2
            feet.append(_Path(start + (end - start) * done, z, turn * (mid_stance + 2.0 * done)))

        # The lateral sway of a linear inverted pendulum, as a fraction of the half width.
        sway = 1.0 - 1.0 / math.cosh(0.5 * duration * math.sqrt(GRAVITY / standing.com.z))
        centre = on_path(time, -1j * half_width * sway * np.cos(math.pi * (time - swing / 2.0)))
        return self._pose(profile, standing, centre, feet)

    def _pose(self, profile: Profile, standing: Stance, com: Any, feet: list[_Path]) -> Floats:
        """Return the angles [rad] for paths of the CoM's x + iy [m], and of each sole.

        The trunk twists against the stride, and sinks as far as the legs need to reach.
        """
        left, right = feet
        yaw = 0.5 * (left.yaw + right.yaw)
        yaw = yaw + profile.stance.twist * ((left.xy - right.xy) * np.exp(-1j * yaw)).real
        trunk = com + np.exp(1j * yaw) * complex(standing.trunk.x, standing.trunk.y)

        height = standing.trunk.z
        for leg, (xy, z, sole_yaw) in zip(self.body.legs, feet, strict=True):
            hip = trunk + np.exp(1j * yaw) * complex(*leg.joints[0].offset[:2])
            apart = np.abs(xy - np.exp(1j * sole_yaw) * complex(*leg.sole[:2]) - hip)
            longest = profile.stance.max_extension * leg.length
            reach = z + np.sqrt(np.maximum(longest**2 - apart**2, 0.0))
            height = min(height, reach.min() - leg.sole[2] - leg.joints[0].offset[2])

        samples: Any = self._cycle.samples
        samples["trunk"], samples["trunk_yaw"] = _points(trunk, np.full(_SAMPLES, height)), yaw
        angles = []
        for side, (xy, z, sole_yaw) in enumerate(feet):
            samples["sole"], samples["sole_yaw"] = _points(xy, z), sole_yaw
            self._cycle.chain = standing.chains[side]
            _solve(self.body, self._cycle, side)
            angles.append(samples["angles"].copy())
        return np.hstack(angles)


def _feasible(margins: Callable[[float], Floats]) -> Feasible:
    """Return the largest fraction from 0 to 1 at which no margin is negative, by bisection."""
    if (whole := margins(1.0)).min() >= 0.0:
        return Feasible(1.0, int(whole.argmin()))
    fractions = [count / _RESOLUTION for count in range(_RESOLUTION + 1)]
    first = bisect.bisect(fractions, False, 1, _RESOLUTION, key=lambda x: margins(x).min() < 0.0)
    return Feasible(fractions[first - 1], int(margins(fractions[first]).argmin()))


def _points(xy: Any, z: Floats) -> Floats:
    return np.stack([xy.real, xy.imag, z], axis=1)


@compiled
def _solve(body: Body, cycle: _Cycle, side: int) -> None:
    leg, chain = body.legs[side], cycle.chain
    for index in range(_SAMPLES):
        sample = cycle.samples[index]
        trunk = Frame(vec(sample.trunk), about(UP, sample.trunk_yaw))
        sole = Frame(vec(sample.sole), about(UP, sample.sole_yaw))
        for _ in range(_ITERATIONS if index else _FIRST_ITERATIONS):
            ik_step(leg, chain, forward_kinematics(leg, chain, trunk), sole, _MAX_EXTENSION)
        for joint in range(6):
            sample.angles[joint] = chain.links[joint].angle
