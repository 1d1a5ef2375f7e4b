# Walking backward.
format: 1
duration: 11.5
commands:
  - {at: 0, velocity: [-0.3, 0, 0]}
  - {at: 8, velocity: [0, 0, 0]}
expect_speeds:
  - {during: [3, 8], velocity: [-0.3, 0, 0], tolerance: 0.15}
