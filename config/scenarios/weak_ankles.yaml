# Ankle servos a third as stiff. The sway must die within 3 s of the stop command.
format: 1
duration: 12.5
conditions:
  ankle_stiffness: 0.333
commands:
  - {at: 0, velocity: [0.4, 0, 0]}
  - {at: 9, velocity: [0, 0, 0]}
expect_speeds:
  - {during: [3, 9], velocity: [0.4, 0, 0], tolerance: 0.15}
