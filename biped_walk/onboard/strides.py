"""What a steady walk, or one long step, asks of the joints, by kinematics alone."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np

from biped_core.compute.jit import compiled
from biped_core.compute.record import Floats, Record, Triple, as_words
from biped_core.geometry.spatial import GRAVITY, UP, Vec, about, vec
from biped_core.model.body import KNEE, Body
from biped_core.model.kinematics import Chain, Frame, forward_kinematics, ik_step
from biped_core.model.stance import Stance, knee_travel
from biped_core.motion.reach import outward
from biped_core.profile.schema import Profile

Velocity = tuple[float, float, float]  # vx, vy [m/s], wz [rad/s]

_SAMPLES = 48  # over two steps
_LEAST_BEND = 0.15  # [rad] of a knee, which counts as its limit
_FIRST_ROUNDS, _ROUNDS = 20, 4  # of Newton's method: from the stance, and from the sample before
_STRETCH = 0.99  # [of its length] to which a leg may be solved


class Strain(NamedTuple):
    """For each joint, in command order."""

    room: Floats  # [rad] that is left to its nearer limit; below 0, it is past that
    haste: Floats  # its peak speed over its limit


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
    angles: Annotated[list[float], 6]  # [rad] that they call for


class _Cycle(Record):
    samples: Annotated[list[_Sample], _SAMPLES]
    chain: Chain


class Strides:
    """Tries gaits on one body, whose joints are let past their limits to show by how much."""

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
                    span = straight + way * _LEAST_BEND, bent
                    free = straight + way * _LEAST_BEND / 2, straight + way * math.pi
                limits.append((*sorted(span), joint.max_speed))
                joint.lower, joint.upper = sorted(free)
        self._lower, self._upper, self._max_speed = np.array(limits).T

    def strain(self, profile: Profile, standing: Stance, velocity: Velocity) -> Strain:
        """Return what it takes to walk at `velocity` from that stance, with those settings."""
        steps = profile.steps
        pace = min(abs(velocity[0]) / steps.max_forward, 1.0)
        duration = steps.slow_step_time + (steps.fast_step_time - steps.slow_step_time) * pace
        angles = self._walk(profile, standing, velocity, duration)
        speeds = np.abs(angles - np.roll(angles, 1, axis=0)) * (_SAMPLES / (2.0 * duration))
        return Strain(self._room(angles), speeds.max(axis=0) / self._max_speed)

    def straddle(self, profile: Profile, standing: Stance, step: Vec, shift: float) -> Floats:
        """Return each joint's room [rad] on both feet, one of them `step` [m] from the stance.

        It is the least for either foot in front, while the CoM moves from the middle toward each
        foot by the share `shift` of the way.
        """
        way = shift * np.sin(np.linspace(0.0, math.tau, _SAMPLES))
        rooms = []
        for x, z in ((step.x, step.z), (-step.x, -step.z)):
            half = np.full(_SAMPLES, complex(x, profile.stance.width + step.y) / 2.0)
            feet = [_Path(sign * half, np.full(_SAMPLES, sign * z / 2.0), 0.0) for sign in (1, -1)]
            rooms.append(self._room(self._pose(profile, standing, way * half, feet)))
        room: Floats = np.min(rooms, axis=0)
        return room

    def _room(self, angles: Floats) -> Floats:
        room: Floats = np.minimum(angles - self._lower, self._upper - angles).min(axis=0)
        return room

    def _walk(
        self, profile: Profile, standing: Stance, velocity: Velocity, duration: float
    ) -> Floats:
        """Return the angles [rad] at even times from the left foot's lift. Time is in steps."""
        linear, turn = complex(*velocity[:2]) * duration, velocity[2] * duration
        time = np.arange(_SAMPLES) * (2.0 / _SAMPLES)
        swing = 1.0 - profile.steps.double_support
        half_width = 0.5 * (profile.stance.width + abs(linear.imag))

        def on_path(when: Any, aside: Any) -> Any:
            """Return a point [m] beside the arc that the robot walks along."""
            chord = linear * when * np.sinc(turn * when / math.tau) * np.exp(0.5j * turn * when)
            return chord + aside * np.exp(1j * turn * when)

        feet = []
        for side in range(2):
            lifted = side + 2.0 * np.floor((time - side) / 2.0)  # when it last left the ground
            borne = lifted + swing / 2.0 - 1.0  # the middle of its support before that
            s = np.minimum((time - lifted) / swing, 1.0)  # the swing's phase
            done = s**3 * (10.0 - 15.0 * s + 6.0 * s * s)  # [of its way] with least jerk
            aside = 1j * outward(side) * half_width
            start, end = on_path(borne, aside), on_path(borne + 2.0, aside)
            z = 64.0 * profile.gait.lift * (s * (1.0 - s)) ** 3  # `lift` at s = 1/2
            feet.append(_Path(start + (end - start) * done, z, turn * (borne + 2.0 * done)))

        # A pendulum sways toward each support foot.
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


def _points(xy: Any, z: Floats) -> Floats:
    return np.stack([xy.real, xy.imag, z], axis=1)


@compiled
def _solve(body: Body, cycle: _Cycle, side: int) -> None:
    leg, chain = body.legs[side], cycle.chain
    for index in range(_SAMPLES):
        sample = cycle.samples[index]
        trunk = Frame(vec(sample.trunk), about(UP, sample.trunk_yaw))
        sole = Frame(vec(sample.sole), about(UP, sample.sole_yaw))
        for _ in range(_ROUNDS if index else _FIRST_ROUNDS):
            ik_step(leg, chain, forward_kinematics(leg, chain, trunk), sole, _STRETCH)
        for joint in range(6):
            sample.angles[joint] = chain.links[joint].angle
