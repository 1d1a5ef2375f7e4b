"""Each cause that the report can name, and what to do about it."""

from typing import NamedTuple


class Cause(NamedTuple):
    """`anchor` is that of its part of the tuning guide."""

    title: str
    advice: str
    anchor: str

    @property
    def guide(self) -> str:
        """Where to read on."""
        return f"docs/tuning.md#{self.anchor}"


CAUSES = {
    "push": Cause(
        "a push",
        "Look for a person, a tether or a wall. If it should have been caught, tune the step "
        "adaptation.",
        "6-step-adaptation",
    ),
    "weak_servo": Cause(
        "a weak servo",
        "Check that servo's gain, current limit and temperature, and give servos.stiffness its "
        "true values.",
        "1-the-servos",
    ),
    "slip": Cause(
        "a slipping foot",
        "Clean the floor and the soles, or lower steps.max_forward and steps.acceleration.",
        "5-the-gait",
    ),
    "trip": Cause(
        "a trip",
        "Clear the way, raise gait.lift, or cross the obstacle by a footstep list.",
        "5-the-gait",
    ),
    "late_plan": Cause(
        "a late plan",
        "The gait planner died or was kept from the CPU. Read its log, and give it a priority.",
        "timing-and-sensors",
    ),
    "dead_sensor": Cause(
        "a dead sensor", "Check its cable, its driver and its broadcaster.", "timing-and-sensors"
    ),
    "no_commands": Cause(
        "a balancer that stopped", "Read the log of balance_controller.", "timing-and-sensors"
    ),
    "delay": Cause(
        "too much delay",
        "Shorten the way from the commands to the servos, and lower the force loops' gains for "
        "what remains.",
        "2-the-force-loops",
    ),
    "unknown": Cause(
        "unknown",
        "No sign of a known cause came before it. Read the plots back from that time, and try "
        "the same walk in the simulator.",
        "the-order",
    ),
}
