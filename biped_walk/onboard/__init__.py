"""Bring your own robot: from a URDF to a profile that walks. See `docs/your_robot.md`.

`biped robot init` begins at `new_profile`, which calls these in turn:
    legs          the six joints of each, among the `limbs` that hang down
    facing        which way is forward
    sole          its size and place
    frames        the sensors' links
    derive        the settings: `fitting` finds a gait and `bounds` its limits, both by `strides`
    profile_text  the YAML

`biped robot check` fills a `checklist` with the `findings`, and then with the results of a
`rehearsal` in the simulator, or of the checks on a `live` robot.
"""
