# A goal 2 m off.
format: 1
duration: 10
commands:
  - {at: 0, goal: [2, 0, 0]}
expect_end: {pose: [2, 0, 0]}
