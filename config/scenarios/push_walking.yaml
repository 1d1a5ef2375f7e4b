# A shove from each side in mid-walk.
format: 1
duration: 11.5
commands:
  - {at: 0, velocity: [0.3, 0, 0]}
  - {at: 8, velocity: [0, 0, 0]}
pushes:
  - {at: 2.1, impulse: [0, 45]}
  - {at: 5.5, impulse: [0, -45]}
