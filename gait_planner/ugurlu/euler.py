"""Eulerian ZMP resolution: one rigid body that pivots on its foot (section II-A).

Its CoM is at the height z, the zenith angle theta and the azimuth phi from the foot's centre.
"""

import math
from typing import NamedTuple

import numpy as np

from biped_core.geometry.polynomial import evaluate, set_quintic
from biped_core.geometry.spatial import GRAVITY
from gait_planner.ugurlu.vertical import lift_off, touch_down

State = tuple[float, float, float]  # a value and its first two derivatives


class RigidBody(NamedTuple):
    """The mass [kg], and the moments and products of inertia about the CoM [kg m^2]."""

    mass: float
    xx: float
    yy: float
    zz: float
    xy: float = 0.0
    xz: float = 0.0
    yz: float = 0.0


def angular_accelerations(
    body: RigidBody,
    theta: tuple[float, float],
    phi: tuple[float, float],
    z: State,
    zmp: complex,
) -> tuple[float, float]:
    """Return theta'' and phi'' [rad/s^2] that put the ZMP at X + iY [m]. Each angle has its rate.

    Eq. 14 and 15 are solved together, because eq. 19 divides by J_m, which is 0 for a symmetrical
    robot. They are singular at theta = 0, where the azimuth has no meaning.
    """
    (zenith, d_theta), (azimuth, d_phi) = theta, phi
    s, c, mu_1 = math.sin(azimuth), math.cos(azimuth), math.sin(zenith) * math.cos(zenith)
    r = z[0] / math.cos(zenith)
    d_r = z[1] / math.cos(zenith) + r * d_theta * math.tan(zenith)
    j_alpha, d_j_alpha = body.mass * r**2, 2.0 * body.mass * r * d_r
    j_m, j_g = body.yz * c - body.xz * s, body.mass * GRAVITY * r * math.sin(zenith)
    j_beta = j_alpha * mu_1 + body.yz * s + body.xz * c  # eq. 13 prints J_m for the last two terms
    a = j_alpha + body.xx * s**2 + body.yy * c**2 + 2.0 * body.xy * s * c
    b = body.xy * math.cos(2.0 * azimuth) + (body.xx - body.yy) * s * c
    gyroscopic = 2.0 * j_alpha * math.cos(zenith) ** 2 + body.xx + body.yy - body.zz

    force = body.mass * (z[2] + GRAVITY)
    tau_a, tau_b = force * (zmp.real * c + zmp.imag * s), force * (zmp.real * s - zmp.imag * c)
    first = tau_a - j_beta * d_phi**2 + d_j_alpha * d_theta - j_g
    second = (
        tau_b - j_m * (d_theta**2 - d_phi**2) - (gyroscopic * d_theta + d_j_alpha * mu_1) * d_phi
    )
    dd_theta, dd_phi = np.linalg.solve([[-a, j_m], [b, j_beta]], [first, second])
    return float(dd_theta), float(dd_phi)


def planar_acceleration(
    mass: float, inertia: float, x: tuple[float, float], z: State, zmp: float
) -> float:
    """Return x'' [m/s^2] in one vertical plane, which has no singularity. `x` has its rate.

    With theta = atan(x / z):  m (z'' + g)(x - X) = m z x'' + I theta''.
    """
    squared = x[0] ** 2 + z[0] ** 2
    d_theta = (z[0] * x[1] - x[0] * z[1]) / squared
    without_dd_x = -(x[0] * z[2] + 2.0 * d_theta * (x[0] * x[1] + z[0] * z[1])) / squared
    moment = mass * (z[2] + GRAVITY) * (x[0] - zmp) - inertia * without_dd_x
    return moment / (z[0] * (mass + inertia / squared))


def periodic_run(
    mass: float, inertia: float, height: float, times: tuple[float, float], stride: float
) -> tuple[float, float]:
    """Return x [m] and x' [m/s] at touch-down of the planar run that repeats itself, with X = 0.

    `times` [s] are those of support and of flight, which begins and ends at `height` [m]. Support
    is unstable, so its start is found by shooting.
    """
    from scipy.integrate import solve_ivp  # slow to import, and the generator has no need of them
    from scipy.optimize import fsolve

    (support, flight), z = times, np.zeros(6)
    set_quintic(z, touch_down(height, flight), lift_off(height, flight), support)

    def slope(t: float, x: tuple[float, float]) -> tuple[float, float]:
        return x[1], planar_acceleration(mass, inertia, x, evaluate(z, t), 0.0)

    def miss(start: tuple[float, float]) -> tuple[float, float]:
        x, d_x = solve_ivp(slope, (0.0, support), start, rtol=1e-10, atol=1e-12).y[:, -1]
        return x + d_x * flight - stride - start[0], d_x - start[1]

    speed = stride / (support + flight)
    x, d_x = fsolve(miss, (-0.5 * speed * support, speed))
    return float(x), float(d_x)
