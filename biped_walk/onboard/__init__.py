"""Bring your own robot: from a URDF to a profile that walks. See `docs/your_robot.md`.

`biped robot init` begins at `new_profile`, which calls these in turn:
    legs            the six joints of each, among the `branches` of the kinematic tree
    facing          which way is forward
    sole            its size and position
    sensor_frames   the links of the IMU and of the force/torque sensors
    derive          the settings, by `gait_search` and the joint limits of a `kinematic_walk`

`biped robot check` fills a `checklist` with the `simulated` checks, or those of a `live` robot.
"""
