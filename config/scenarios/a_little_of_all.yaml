# Every fault at once, in moderation.
format: 1
duration: 12.5
conditions:
  payload: 4
  servo_gain: 0.75
  delay: 0.005
  noise: 2
  friction: 0.55
  contact_time: 0.02
  slope: 0.02
  blocks:
    - {x: [0.8, 1.3], y: [0, 0.5], top: 0.036}
commands:
  - {at: 0, velocity: [0.4, 0, 0]}
  - {at: 9, velocity: [0, 0, 0]}
expect_speeds:
  - {during: [3, 9], velocity: [0.4, 0, 0], tolerance: 0.15}
