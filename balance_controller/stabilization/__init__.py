"""The built-in stabilizer: DCM feedback and wrench distribution, then the foot `admittance`."""
