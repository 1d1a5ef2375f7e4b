# A standing robot is shoved sideways and then backward, harder than its ankles can hold.
format: 1
duration: 10
pushes:
  - {at: 1, impulse: [0, 45]}
  - {at: 5, impulse: [-45, 0]}
