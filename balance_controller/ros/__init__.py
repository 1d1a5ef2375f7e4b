"""The topics of the balancer's node.

`robot_link` joins it to ros2_control: `samples` come by `sensor_topics` or `controller_samples`,
`commands` go out, and `joint_order` and `manager` check who takes them. `diagnostics` tells the
state and the `timing`.
"""
