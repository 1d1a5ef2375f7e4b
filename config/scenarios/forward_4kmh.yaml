# The top speed of Takenaka's ASIMO, 4.05 km/h.
format: 1
duration: 15.5
commands:
  - {at: 0, velocity: [1.125, 0, 0]}
  - {at: 10, velocity: [0, 0, 0]}
expect_speeds:
  - {during: [5, 10], velocity: [1.125, 0, 0], tolerance: 0.05}
