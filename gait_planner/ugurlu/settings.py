"""The profile's section `ugurlu`."""

from dataclasses import dataclass

from biped_core.files.yaml_file import number
from biped_core.profile.scaling import length, rate, speed, time


@dataclass(frozen=True)
class UgurluSettings:
    """Section `ugurlu`: running, jumping and hopping."""

    max_forward: float = speed(1.2, 0.001)  # [m/s] faster commands are clipped
    max_backward: float = speed(0.3, 0.001)  # [m/s]
    max_sideways: float = speed(0.15, 0.001)  # [m/s]
    max_turn: float = rate(0.5, 0.001)  # [rad/s]
    step_time: float = time(0.28, 0.1)  # [s] of a running step; longer dips deeper, strides further
    flight_share: float = number(0.3, 0.05, 0.45)  # [of that step] higher loads the legs more
    lift: float = length(0.02, 0.005)  # [m] of a running foot
    snap: float = speed(0.35)  # [m/s] of its further rise in a flight; lower grazes the ground
    tuck: float = number(1.0, 0.2, 3.0)  # [of the body's rise] that the feet rise in a leap
    sink: float = length(0.03)  # [m] under the stance's height that each flight begins and ends
    jump_thrust: float = number(11.0, 3.0)  # [m/s^2] peak of a jump; lower crouches deeper
    hop_thrust: float = number(8.0, 3.0)  # [m/s^2] peak of a hop; lower crouches deeper
    min_flight: float = time(0.08, 0.02)  # [s] of a leap
    max_jump: float = time(0.25)  # [s] of flight, unless the joints' limits allow less
    max_hop: float = time(0.15)  # [s] of a hop's flight, unless the joints' limits allow less
    run_pitch: float = number(0.012, 0.001)  # [rad] of the trunk in a run's flight; lower cuts it
    jump_pitch: float = number(0.075, 0.001)  # [rad] of the trunk in a jump; lower cuts its flight
    hop_pitch: float = number(0.045, 0.001)  # [rad] of the trunk in a hop; lower cuts its flight
    heelward: float = number(0.4, 0.0, 0.7)  # [of half a sole] ZMP behind the sole's centre
    spare_angle: float = number(0.02, 0.0, 0.5)  # [rad] that a leap keeps from each joint's limits
    top_speed: float = number(0.9, 0.1, 1.0)  # [of a joint's speed limit] that a leap may use
    crouch_time: float = time(0.5, 0.1)  # [s] to crouch, and to stand up again
    poise_time: float = time(0.43, 0.1)  # [s] at rest on one leg, between two hops
    perch: float = length(0.08, 0.01)  # [m] at which the free foot is held in a hop
    momentum: float = number(1.0, 0.0, 1.0)  # [of the angular momentum] that the ZMP accounts for
    dead_band: float = number(1.0, 0.0, 1.0)  # [of what a sole can hold] left to the balancer
    step_cost: float = time(0.04, 0.001)  # [s] QP weight of a foothold; lower moves it sooner
    step_dead_zone: float = length(0.02)  # [m] of such a move left to the ZMP; lower wanders more
