# Servo gains doubled.
format: 1
duration: 12.5
conditions:
  servo_gain: 2
commands:
  - {at: 0, velocity: [0.4, 0, 0]}
  - {at: 9, velocity: [0, 0, 0]}
expect_speeds:
  - {during: [3, 9], velocity: [0.4, 0, 0], tolerance: 0.15}
