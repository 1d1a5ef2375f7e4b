"""The world that a robot is simulated in. The defaults are the reference conditions."""

from dataclasses import dataclass

from biped_core.files.yaml_file import number


@dataclass(frozen=True)
class Block:
    """A box that lies on the floor: a board, or a tread of a stair."""

    x: tuple[float, float]  # [m] from, to
    y: tuple[float, float]  # [m] from, to
    top: float  # [m]


@dataclass(frozen=True)
class Conditions:
    """How the simulated robot and ground differ from the profile. The controller is not told."""

    friction: float = number(0.8, 0.01)
    contact_time: float = number(0.01, 0.002)  # [s] longer is a softer floor
    slope: float = number(0.0, -0.5, 0.5)  # [rad] uphill along x
    floor: float = 0.0  # [m] its height; below zero, the robot starts on a block
    blocks: tuple[Block, ...] = ()
    delay: float = number(0.002, 0.0, 1.0)  # [s] of the joint commands
    noise: float = number(1.0)  # times the reference noise
    servo_gain: float = number(1.0, 0.01)  # times every servo's stiffness and damping
    ankle_stiffness: float = number(1.0, 0.01)  # times that of the last two joints
    payload: float = number(0.0)  # [kg] carried on the back
