# A curve to the right, drifting outward.
format: 1
duration: 11.5
commands:
  - {at: 0, velocity: [0.4, 0.1, -0.3]}
  - {at: 8, velocity: [0, 0, 0]}
expect_speeds:
  - {during: [3, 8], velocity: [0.4, 0.1, -0.3], tolerance: 0.15}
