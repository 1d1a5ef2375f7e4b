"""A stabilizer as a plug-in: DCM feedback with an integral term. See docs/tutorial.md."""

from dataclasses import dataclass

from biped_walk.plugins import BodyCommand, DcmStabilizer, EstimatedState, Reference, Setup, number


class IntegralStabilizer(DcmStabilizer):
    """ZMP offset = gain * error + integral_gain * (the error's mean over `memory`)."""

    @dataclass(frozen=True)
    class Settings:
        """The profile's section `integral`."""

        gain: float = number(2.0, low=1.0)  # ZMP shift per DCM error; the DCM diverges below 1
        integral_gain: float = number(1.0)  # the same for the mean; higher overshoots
        memory: float = number(1.0, low=0.05)  # [s]

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.settings, self.mean = setup.settings, 0j

    def update(self, state: EstimatedState, reference: Reference, body: BodyCommand) -> None:
        """Run once in each tick. Points on the ground are complex numbers, x + iy [m]."""
        error = state.dcm - reference.now.dcm
        if reference.dt == 0.0:  # feedback begins
            self.mean = 0j
        self.mean += (error - self.mean) * reference.dt / self.settings.memory
        offset = self.settings.gain * error + self.settings.integral_gain * self.mean
        self.track_zmp(offset, state, reference, body)
