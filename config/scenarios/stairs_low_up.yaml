# Four risers of 0.1 m up, with treads of 0.3 m and both feet on each.
format: 1
duration: 12
conditions:
  blocks:
    - {x: [0.15, 0.45], y: [-1, 1], top: 0.100}
    - {x: [0.45, 0.75], y: [-1, 1], top: 0.200}
    - {x: [0.75, 1.05], y: [-1, 1], top: 0.300}
    - {x: [1.05, 1.85], y: [-1, 1], top: 0.400}
commands:
  - at: 0
    footsteps:
      - [left, 0.30, 0.095, 0.100, 0]
      - [right, 0.30, -0.095, 0.100, 0]
      - [left, 0.60, 0.095, 0.200, 0]
      - [right, 0.60, -0.095, 0.200, 0]
      - [left, 0.90, 0.095, 0.300, 0]
      - [right, 0.90, -0.095, 0.300, 0]
      - [left, 1.20, 0.095, 0.400, 0]
      - [right, 1.20, -0.095, 0.400, 0]
expect_end: {pose: [1.20, 0, 0], tolerance: [0.02, 0.03]}
