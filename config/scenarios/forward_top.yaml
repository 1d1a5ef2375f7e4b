# The profile's top speed.
format: 1
duration: 15.5
commands:
  - {at: 0, velocity: [1.3, 0, 0]}
  - {at: 10, velocity: [0, 0, 0]}
expect_speeds:
  - {during: [5, 10], velocity: [1.3, 0, 0], tolerance: 0.05}
