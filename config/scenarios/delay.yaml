# Commands arrive 10 ms late.
format: 1
duration: 12.5
conditions:
  delay: 0.010
commands:
  - {at: 0, velocity: [0.4, 0, 0]}
  - {at: 9, velocity: [0, 0, 0]}
expect_speeds:
  - {during: [3, 9], velocity: [0.4, 0, 0], tolerance: 0.15}
