# Two 2 cm boards across the way.
format: 1
duration: 12.5
conditions:
  blocks:
    - {x: [0.7, 1.3], y: [-1, 1], top: 0.02}
    - {x: [1.95, 2.3], y: [-1, 1], top: 0.02}
commands:
  - {at: 0, velocity: [0.4, 0, 0]}
  - {at: 9, velocity: [0, 0, 0]}
expect_speeds:
  - {during: [3, 9], velocity: [0.4, 0, 0], tolerance: 0.15}
