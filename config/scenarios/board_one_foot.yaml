# A 2 cm board under the left foot.
format: 1
duration: 12.5
conditions:
  blocks:
    - {x: [0.8, 2.0], y: [0, 0.5], top: 0.02}
commands:
  - {at: 0, velocity: [0.4, 0, 0]}
  - {at: 9, velocity: [0, 0, 0]}
expect_speeds:
  - {during: [3, 9], velocity: [0.4, 0, 0], tolerance: 0.15}
