"""The boundary rules: between two steps, the feet alone decide the torso's position and speed."""

from typing import NamedTuple

from biped_core.compute.jit import kernel


class Rules(NamedTuple):
    """The constants of eq. 5 and 6, which the paper does not give."""

    forward_rate: float  # [1/s] K_x: the torso's forward speed per stride
    sideward_rate: float  # [1/s] K_y: its sideward speed per width...
    sway_speed: float  # [m/s] V_y: ...and on top of that


@kernel
def torso_at_boundary(
    rules: Rules, leaving: complex, staying: complex, forward: complex
) -> tuple[complex, complex]:
    """Return the torso's position [m] and velocity [m/s] by eq. 3-6, over two soles [m].

    The torso moves from the foot that is `leaving` the ground next toward the one that is
    `staying`. `forward` is the unit vector along x. The paper's x_T is zero, because the
    pendulum's mass stands over the midpoint of the soles.
    """
    way = (staying - leaving) * forward.conjugate()
    sway = rules.sway_speed if way.imag > 0.0 else -rules.sway_speed
    velocity = complex(rules.forward_rate * way.real, rules.sideward_rate * way.imag + sway)
    return 0.5 * (leaving + staying), forward * velocity
