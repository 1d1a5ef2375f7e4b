"""A stop is never lost: the pad's reader and the two planners, restarted at will."""

import functools
import itertools
import math

import pytest

from biped_core.messages.estimate import Estimate
from biped_core.motion.reach import stance_soles
from biped_core.profile.gamepad import GamepadSettings
from biped_walk import Footstep
from gait_planner.planner import GaitPlanner
from joystick_teleop.mapping import PadReader
from step_planner.planner import StepPlanner

B, LB = 1, 9
STAGES = ("reader", "steps", "gait")


class Chain:
    """The stages, on a robot that is yet to step. The estimate stands in for the balancer."""

    def __init__(self, profile, robot):
        self.profile, self.robot, self.estimate = profile, robot, Estimate.zeros()
        stance_soles(robot, self.estimate.standstill.soles)
        self.restart(*STAGES)

    def restart(self, *stages):
        gait = functools.partial(GaitPlanner, self.profile)
        makers = lambda _: PadReader(GamepadSettings()), StepPlanner, gait
        for stage, make in zip(STAGES, makers, strict=True):
            if stage in stages:
                setattr(self, stage, make(self.robot))

    def press(self, *held, stick=0.0):
        self.steps.set_pad(self.reader.read([0, stick, 0], [k in held for k in range(11)])[0])

    def walks(self, seconds=0.1, streaming=True):
        """Let `cmd_vel` stream while the pad is silent. Return whether a step was ever asked."""
        asked = False
        for _ in range(round(seconds / 0.05)):
            self.steps.set_pad(self.reader.reminder())
            if streaming:
                self.steps.set_velocity(0.3, 0.0, 0.0, 0.4)
            self.estimate.time += 0.05
            self.gait.update(self.estimate, self.steps.footsteps)
            self.estimate.memory = self.gait.plan.memory
            self.steps.update(self.gait.progress)
            asked |= bool(self.steps.footsteps.count)
        return asked


@pytest.fixture
def chain(profile, robot):
    chain = Chain(profile, robot)
    assert chain.walks()
    return chain


@pytest.mark.parametrize(
    "stages", [some for count in (1, 2, 3) for some in itertools.combinations(STAGES, count)]
)
@pytest.mark.parametrize("enable_held", [False, True])
def test_a_latched_stop_outlives_any_restart_until_enable_is_pressed(chain, stages, enable_held):
    chain.press(B)
    chain.press(*[LB] * enable_held)
    assert not chain.walks()
    chain.restart(*stages)
    assert not chain.walks(1.0)
    if enable_held:
        chain.press(LB, stick=1.0)
        assert not chain.walks()
        chain.press()
    assert "stop button" in chain.steps.intent.reason
    chain.press(LB)
    chain.press()
    assert chain.walks()
    chain.restart(*stages)
    assert chain.walks()


def test_a_stop_that_comes_while_the_step_planner_is_dead_counts(chain):
    chain.press(B)
    chain.press()
    chain.restart("steps")
    assert not chain.walks(1.0)


def test_a_stop_outlives_a_halt(chain):
    chain.press(B)
    chain.estimate.halted = True
    chain.walks()
    chain.estimate.halted = False
    assert not chain.walks()


@pytest.mark.parametrize("place", range(5))
@pytest.mark.parametrize("task", ["goal", "list"])
def test_a_stop_cancels_a_task_of_the_same_batch_even_if_it_is_over(chain, place, task):
    batch = [lambda held=held: chain.press(*held) for held in ([B], [], [LB], [])]
    commands = {
        "goal": lambda: chain.steps.walk_to(1.0, 0.0, 0.0),
        "list": lambda: chain.steps.follow([Footstep("left", 0.2, 0.11)]),
    }
    for event in [*batch[:place], commands[task], *batch[place:]]:
        event()
    assert not chain.walks(streaming=False)
    assert chain.steps.status.state == "cancelled"


@pytest.mark.parametrize("upset", ["nothing", "refused message", "restart", "veto", "late gait"])
@pytest.mark.parametrize("ending", ["release", "pause"])
def test_an_overridden_stream_does_not_take_over_from_a_silent_pad(chain, upset, ending):
    chain.press(LB)
    assert not chain.walks()
    if upset == "refused message":
        chain.press(LB, stick=math.nan)
    chain.restart(*STAGES[:2] * (upset == "restart"))
    chain.estimate.time += 2.0 * (upset == "late gait")
    chain.steps.veto = "the joystick node is silent" * (upset == "veto")
    assert not chain.walks(1.0)
    chain.steps.veto = ""
    assert not chain.walks(1.0)
    assert "overridden" in chain.steps.intent.reason
    if ending == "release":
        chain.press()
    else:
        chain.walks(0.5, streaming=False)
    assert chain.walks()


def test_a_stream_that_begins_after_the_pad_fell_silent_walks(chain):
    chain.walks(0.5, streaming=False)
    chain.press(LB)
    chain.walks(0.35, streaming=False)
    assert chain.walks()


def test_a_restarted_step_planner_gives_out_no_id_twice(chain):
    chain.steps.walk_to(1.0, 0.0, 0.0)
    chain.walks()
    chain.restart("steps")
    chain.walks()
    chain.steps.walk_to(1.0, 0.0, 0.0)
    assert chain.steps.status.id == 2
