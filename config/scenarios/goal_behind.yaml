# A goal 2 m behind, facing the same way.
format: 1
duration: 20
commands:
  - {at: 0, goal: [-2, 0, 0]}
expect_end: {pose: [-2, 0, 0]}
