# Four risers of 0.185 m up, with treads of 0.26 m and both feet on each.
format: 1
duration: 14.5
conditions:
  blocks:
    - {x: [0.13, 0.39], y: [-1, 1], top: 0.185}
    - {x: [0.39, 0.65], y: [-1, 1], top: 0.370}
    - {x: [0.65, 0.91], y: [-1, 1], top: 0.555}
    - {x: [0.91, 1.67], y: [-1, 1], top: 0.740}
commands:
  - at: 0
    footsteps:
      - [left, 0.26, 0.095, 0.185, 0]
      - [right, 0.26, -0.095, 0.185, 0]
      - [left, 0.52, 0.095, 0.370, 0]
      - [right, 0.52, -0.095, 0.370, 0]
      - [left, 0.78, 0.095, 0.555, 0]
      - [right, 0.78, -0.095, 0.555, 0]
      - [left, 1.04, 0.095, 0.740, 0]
      - [right, 1.04, -0.095, 0.740, 0]
expect_end: {pose: [1.04, 0, 0], tolerance: [0.02, 0.03]}
