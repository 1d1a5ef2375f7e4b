"""What the gamepad asks of the step planner."""

from biped_core.compute.record import Record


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
