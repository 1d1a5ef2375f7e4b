# A goal to the left, with a quarter turn.
format: 1
duration: 12
commands:
  - {at: 0, goal: [0.2, 1, 1.57]}
expect_end: {pose: [0.2, 1, 1.57]}
